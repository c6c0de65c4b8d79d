"""Choosing a plan, or building one."""

from collections.abc import Callable, Iterable
from pathlib import Path

from textual.widget import Widget

from engine.materials import Site
from sasw_tui.console.keys import Key
from sasw_tui.forms import fields
from sasw_tui.forms.plan import builder_form
from sasw_tui.screens.form import Form
from sasw_tui.screens.page import Page
from sasw_tui.text import Line, keyed
from sasw_tui.widgets.rows import Rows
from sasw_tui.widgets.setup_list import SetupList
from sasw_tui.widgets.title_bar import Heading
from sessions.guide import plans_for
from sessions.plans import Plan, check_plan, load_plan


class PlanPage(Page):
    ABOUT = "A plan lists the setups of a test. Short spacings see shallow, and long ones deep."

    def __init__(self, site: Site, take: Callable[[Plan, str], object]) -> None:
        """`take` gets the plan, and its preset's name or its file's path."""
        super().__init__()
        self._site, self._take = site, take
        self._rows, self._setups = Rows(classes="fitted"), SetupList()
        self._plans: dict[str, Plan] = {}
        self._named: list[str] = []

    def body(self) -> Iterable[Widget]:
        return [self._rows, self._setups]

    def resume(self) -> None:
        self._plans = {name: load_plan(name, self.units) for name in self._named}
        self._plans |= plans_for(self._site, self.desk.job.path.parent, self.units)
        rows = [(Path(n).name, p.description or p.name) for n, p in self._plans.items()]
        self._rows.update((), rows)

    def heading(self) -> Heading:
        return Heading(self.desk.job.name, (self._site,), "Plan")

    def guidance(self) -> list[Line]:
        return [keyed("Choose a plan and press `Enter`, or press `b` to build your own.")]

    def keys(self) -> list[Key]:
        return [
            Key("enter", lambda: self._take(self._plans[self._chosen], self._chosen), "begin"),
            *self._rows.keys(),
            Key("b", self._build, "build", "Build a plan from the depth and the equipment at hand"),
            Key("f", self._ask_for_file, "file", "Take a plan file from another folder"),
            self.back_key(),
        ]

    def show(self) -> None:
        super().show()
        plan = self._plans[self._chosen]
        self._setups.show_plan(plan, self.units)
        for warning in check_plan(plan, self._site):
            self.tell(warning, "warn")

    @property
    def _chosen(self) -> str:
        return list(self._plans)[self._rows.index]

    def _build(self) -> None:
        folder = self.desk.job.path.absolute().parent
        self.console.open(builder_form(self._site, self.units, folder, self._offer))

    def _ask_for_file(self) -> None:
        asked = [fields.text("path", "Plan file", hint="The path of a .toml file.")]
        self.console.open(
            Form(
                "Open a plan", asked, lambda v: load_plan(v["path"]) and v["path"], then=self._offer
            )
        )

    def _offer(self, name: str) -> None:
        self._named = [name]
        self.resume()
        self._rows.select(0)
