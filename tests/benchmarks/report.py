"""A benchmark's figures, as a Markdown table."""

from dataclasses import dataclass, field


@dataclass
class Report:
    title: str
    columns: list[str]
    rows: list[list[str]] = field(default_factory=list)
    meets_targets: bool = True
    note: str = ""

    def add(self, *cells: str) -> None:
        self.rows.append(list(cells))

    def judge(self, target: str, is_met: bool) -> str:
        """Records whether a target was met, and gives the cell that says so."""
        self.meets_targets &= is_met
        return f"{target}: {'met' if is_met else '**missed**'}"

    def markdown(self) -> str:
        lines = [self.columns, ["---"] * len(self.columns), *self.rows]
        table = "\n".join(f"| {' | '.join(cells)} |" for cells in lines)
        return "\n\n".join(filter(None, [f"### {self.title}", table, self.note]))
