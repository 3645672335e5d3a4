"""How soon a faulty shader is refused, each on a new server with its default limits."""

import time

from farlight_server import RefusedError, running_server

from ..report import Report

MOST_SECONDS = 5
DOUBLINGS = "".join(f"#define M{step + 1} M{step} M{step}\n" for step in range(60))
BODIES = {
    "Endless loop": "while (true) x += 1.0;",
    "59,000 iterations for every pixel": "for (int i = 0; i < 59000; i++) x = sin(x) + cos(3.0 * x);",
    "Brackets 5,000 deep": f"x = {'(' * 5000}x{')' * 5000};",
    "40,000 minus signs": f"x = {'- ' * 40000}x;",
    "A macro of 2⁶⁰ statements": f"\n#define M0 x += 1.0;\n{DOUBLINGS}M60\n",
}


def run(quick: bool) -> Report:
    report = Report("Faulty shaders at 720p", ["Shader", "Status", "Time", "Target"])
    for label, body in list(BODIES.items())[: 1 if quick else None]:
        source = f"void mainImage(out vec4 color, vec2 at) {{ float x = at.x; {body} color = vec4(x); }}"
        with running_server() as server:
            status, start = 200, time.perf_counter()
            try:
                server.render("ice", {"technique": {"type": "shader", "source": source}})
            except RefusedError as refusal:
                status = refusal.status
            seconds = time.perf_counter() - start
        verdict = report.judge(f"4xx in {MOST_SECONDS} s", 400 <= status < 500 and seconds < MOST_SECONDS)
        report.add(label, str(status), f"{seconds:.1f} s", verdict)
    return report
