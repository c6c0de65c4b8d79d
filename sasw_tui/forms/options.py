"""Units and theme."""

from sasw_tui.console.app import ConsoleApp
from sasw_tui.forms import fields
from sasw_tui.screens.form import Form, Values
from sessions.preferences import remember

_UNITS = {"metric (m, mm, MPa)": "metric", "US (ft, in, ksi)": "us"}
_THEMES = {"dark": "dark", "light, for sunlight": "light"}


def options_form(app: ConsoleApp) -> Form:
    def submit(values: Values) -> None:
        app.desk.set_units(values["units"])
        app.set_theme(values["theme"])
        remember(**values)

    asked = [
        fields.choice("units", "Units", app.desk.units, _UNITS, "They are remembered."),
        fields.choice("theme", "Theme", app.look.theme, _THEMES, "Light has the highest contrast."),
    ]
    return Form("Options", asked, submit)
