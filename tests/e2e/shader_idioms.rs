//! What shaders pasted from Shadertoy do. Each idiom is declarations, and a body that must leave `ok` true.

use crate::support::*;

#[rustfmt::skip]
const IDIOMS: &[(&str, &str, &str)] = &[
    ("macros", "#define SQ(x) ((x)*(x))\n#define R iResolution.xy\n#define LONG(a) \\\n (a + 1.)", "ok = SQ(3.) == 9. && R.x == 4. && LONG(1.) == 2.;"),
    ("conditions", "#define AA 2\n#if AA > 1 && !defined(FAST) || HW_PERFORMANCE == 7\nconst int N = 2;\n#else\nnonsense\n#endif", "ok = N == 2;"),
    ("pasting", "#define MAKE(n) float f##n() { return float(n); }\nMAKE(3)", "ok = f3() == 3.;"),
    ("structs", "struct Ray { vec3 o, d; }; struct Hit { Ray ray; float t[2]; }; Hit make() { return Hit(Ray(vec3(1), vec3(2)), float[2](3., 4.)); }", "Hit h = make(), g = h; g.ray.d.y++; ok = g.ray.d.y == 3. && h.t[1] == 4. && h != g;"),
    ("inout and out", "void turn(inout vec2 p, out float n, const in float k) { p = p.yx * k; n = 5.; }", "vec3 p = vec3(1, 2, 3); float n; turn(p.xz, n, 2.); ok = p == vec3(6, 2, 2) && n == 5.;"),
    ("mat2 from a vec4", "", "mat2 m = mat2(vec4(1, 2, 3, 4)); ok = m[1] == vec2(3, 4) && abs(mat2(cos(iTime + vec4(0, 11, 33, 0)))[0][0] - 1.) < 1e-3;"),
    ("swizzle times matrix", "", "vec3 p = vec3(1, 2, 3); p.xz *= mat2(0, 1, -1, 0); p.yx += 1.; ok = p == vec3(4, 3, -1);"),
    ("matrices", "", "mat3 m = mat3(2. + iTime); mat4 big = mat4(m); ok = inverse(m)[1][1] == .5 && determinant(m) == 8. && transpose(mat3(big))[2].z == 2. && big[3][3] == 1. && (m + m - 1.)[0] == vec3(3, -1, -1) && (m / 2.)[0].x == 1. && (-m)[0].x == -2.;"),
    ("rarer matrix functions", "", "vec2 v = vec2(2. + iTime, 3); mat2 o = outerProduct(v, vec2(1, 10)); ok = o[1] == vec2(20, 30) && matrixCompMult(o, o)[0].y == 9. && (mat3x2(1.) * vec3(v, 1)).y == 3.;"),
    ("sampler parameters", "vec4 look(sampler2D s, vec2 p) { return textureLod(s, p, 0.); } vec4 twice(in lowp sampler2D s) { return look(s, vec2(.5) / 256.); }", "ok = twice(iChannel0) == texelFetch(iChannel0, ivec2(0), 0) && textureSize(iChannel3, 1).x == 128;"),
    ("a direction for a cube map", "vec4 sky(samplerCube s) { return texture(s, vec3(0, 0, -2)); }", "ok = distance(sky(iChannel0), textureLod(iChannel0, vec2(.5), 0.)) < .01 && texelFetchOffset(iChannel0, ivec2(1), 0, ivec2(2)) == texelFetch(iChannel0, ivec2(3), 0);"),
    ("texture in a branch", "", "ok = false; for (int i = 0; i < 3; i++) if (at.x > 0.) ok = texture(iChannel0, at, -9.).a >= 0. && textureGrad(iChannel1, at, vec2(0), vec2(0)).r <= 1.;"),
    ("noise with shifted green", "", "ok = texelFetch(iChannel0, ivec2(at), 0).r == texelFetch(iChannel0, ivec2(at) + ivec2(37, 17), 0).g;"),
    ("arrays", "const vec2 P[] = vec2[](vec2(1), vec2(2), vec2(3)); float sum(float a[3]) { return a[0] + a[2]; } float[2] pair() { return float[](1., 2.); }", "int i = int(iTime) + 2; ok = P[i].x == 3. && P.length() == 3 && sum(float[3](1., 2., 3.)) == 4. && pair()[i - 1] == 2.;"),
    ("indexed vectors", "", "vec3 v = vec3(1, 2, 3); mat3 m; int i = int(iTime) + 1; v[i] = 7.; m[i][i] = v[i]; m[i + 1] = v; ok = m[1].y == 7. && m[2].y == 7.;"),
    ("globals", "float count = 1., later = iTime + 2.; vec3 glow; void bump() { count++; glow += .5; }", "bump(); bump(); ok = count == 3. && later == 2. && glow.z == 1.;"),
    ("overloads and prototypes", "float f(float); float f(vec2 p) { return f(p.x) + p.y; } float f(float x) { return 2. * x; }", "ok = f(vec2(1, 3)) == 5.;"),
    ("golf", "", "float i, d; for (color *= i; i++ < 9.; d += 1.) color += 1.; ok = d == 9. && color.a == 9. && (d = 2., d + 1.) == 3.;"),
    ("side effects in conditions", "", "int n = 0; bool b = at.x < 0. && n++ > 0; float x = at.x > 0. ? float(n += 2) : float(n += 4); ok = n == 2 && x == 2. && !b && (true ^^ b);"),
    ("loops", "#define ZERO min(iFrame, 0)", "int n = 0; for (int i = ZERO; i < 9; i++) { if (i == 2) continue; if (i == 5) break; n++; } do n++; while (n < 6); while (n < 8) ++n; ok = n == 8;"),
    ("a return within loops", "float first() { for (int i = 0; i < 9; i++) for (int j = 0; j < 9; j++) if (i * j == 6) return float(i); }", "ok = first() == 1.;"),
    ("no return at the end", "vec2 pick(float x) { if (x > 0.) return vec2(1); else if (x < 0.) return vec2(2); } float both(bool b) { if (b) { return 1.; } else { return 2.; } }", "ok = pick(at.x).y == 1. && both(at.x < 0.) == 2.;"),
    ("a long loop", "", "float n = iTime; for (int i = 0; i < 50000; i++) n += 1.; ok = n == 5e4;"),
    ("switch", "", "int n = 0; switch (int(iTime) + 1) { case 0: n = 9; break; case 1: n++; case 2: n++; break; default: n = 7; } ok = n == 2;"),
    ("integer hashes", "", "uvec2 q = uvec2(ivec2(-1 + iFrame, 2)) * 0x9E3779B9u; q ^= q >> 16U; ok = q.x == 0x61c8e78fu && floatBitsToUint(1. + iTime) == 0x3f800000u && uintBitsToFloat(0x40000000u + uint(iFrame)) == 2. && (7 + iFrame) % 4 == 3;"),
    ("scalars with vectors", "", "vec2 v = vec2(-1. + iTime, 5); ok = mod(v, 3.) == vec2(2) && max(v, 0.).x == 0. && mix(v, vec2(1), .5).y == 3. && step(0., v) == vec2(0, 1) && smoothstep(0., 1., v).y == 1. && clamp(v, 0., 1.).y == 1.;"),
    ("reversed smoothstep", "", "ok = smoothstep(1., 0., .25 + iTime) > .8;"),
    ("vectors of booleans", "", "vec2 v = vec2(iTime, 1); bvec2 b = lessThan(v, vec2(.5)); ok = any(b) && !all(b) && not(b).y && mix(v, vec2(7), b) == vec2(7, 1) && vec2(b).x == 1.;"),
    ("functions", "", "float x = iTime, whole; ok = abs(atan(1. + x, -1.) - 2.3562) < 1e-3 && tanh(x) == 0. && round(1.6 + x) == 2. && trunc(x - 1.5) == -1. && modf(2.25 + x, whole) == .25 && whole == 2. && refract(vec3(0, -1, x), vec3(0, 1, 0), .7).y < 0. && !isnan(x) && !isinf(x) && sign(x - 2.) == -1.;"),
    ("packing", "", "vec2 v = vec2(.5 + iTime, 1); ok = unpackHalf2x16(packHalf2x16(v)) == v && unpackUnorm2x16(packUnorm2x16(v)).y == 1. && unpackSnorm2x16(packSnorm2x16(v)).y == 1.;"),
    ("derivatives", "", "ok = dFdx(at.x) == 1. && dFdy(at.y) == 1. && fwidth(at.y) == 1.;"),
    ("its own header", "#version 300 es\nprecision highp float;\nuniform vec3 iResolution;\nuniform float iChannelTime[4];\nuniform sampler2D iChannel0;", "highp float x = 1.0f; ok = iResolution.z == x && iDate.w == iChannelTime[1] && iTimeDelta > 0.;"),
    ("names that desktop GLSL reserves", "float noise3(vec3 buffer) { float shared = buffer.x; return shared; } float fma(float sampler) { return sampler; } float saturate(float iTime) { return iTime; }", "ok = noise3(vec3(2)) == fma(saturate(2.));"),
    ("comments and odd spaces", "// uniform mat4 gone; ═╗ привет\r\n/* mainVertex { ( */\u{a0}const\u{a0}float ONE = 1.;\r", "ok = ONE == 1.;"),
];

#[test]
fn shadertoys_idioms_compute_what_glsl_says() {
    let failure = |(name, declarations, body): &(&str, &str, &str)| {
        let source =
            format!("{declarations}\nvoid mainImage(out vec4 color, vec2 at) {{ bool ok; {body} color = vec4(ok); }}");
        let reply = shared().post_json(
            "scenes/ice/render",
            &json!({"width": 4, "height": 4, "technique": {"type": "shader", "source": source}}),
        );
        match reply.status {
            200 => (reply.picture().least() != 255.0).then(|| format!("{name}: wrong result")),
            _ => Some(format!("{name}: {}", reply.json()["detail"])),
        }
    };
    let failures = Vec::from_iter(IDIOMS.iter().filter_map(failure));
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
