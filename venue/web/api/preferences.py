"""A firm's elections (WHO-5) and a trader's settings (IND-7)."""

from typing import get_args

from msgspec import UNSET, UnsetType

from venue.core.model.commands import ChangeSettings, Elect, ResettableSetting, State
from venue.web.api.blotter.columns import Corrections
from venue.web.call import Call
from venue.web.http.errors import ApiError
from venue.web.http.routes import ELECTORS, MEMBERS, Routes
from venue.web.http.values import Body, Name, Number, given, patched
from venue.web.shapes.indications import Settings

routes = Routes()


class SettingsChange(Body):
    """What is left out stays as it is, and null goes back to the market's figure."""

    default_state: State | UnsetType | None = UNSET
    limit_against_mid: bool | UnsetType = UNSET
    tolerance_pct: Number | UnsetType | None = UNSET
    adv_pct: Number | UnsetType | None = UNSET
    use_adv: bool | UnsetType = UNSET
    passive_after_missed: bool | UnsetType = UNSET
    limit_alert: bool | UnsetType = UNSET
    worst_mid_pct: Number | UnsetType | None = UNSET
    blotter_columns: Corrections | UnsetType = UNSET


@routes.add("GET", "/elections", ELECTORS, "The firm's elections")
async def elections(call: Call) -> dict[str, bool]:
    return call.venue.views.elections(call.viewer)


@routes.add(
    "PATCH", "/elections", ELECTORS, "Change the elections that are named, with immediate effect", personal=True
)
async def elect(call: Call, body: dict[Name, bool]) -> dict[str, bool]:
    if not call.may_elect:
        raise ApiError("not_permitted", "only the firm's administrator may change its elections")
    call.submit(Elect(call.firm, body, call.user))
    return await elections(call)


@routes.add("GET", "/settings", MEMBERS, "The trader's settings")
async def settings(call: Call) -> Settings:
    return Settings.of(call.engine.traders.settings(call.firm, call.user))


@routes.add("PATCH", "/settings", MEMBERS, "Change the settings that are named")
async def change_settings(call: Call, body: SettingsChange) -> Settings:
    command = ChangeSettings(
        call.firm,
        call.user,
        default_state=given(body.default_state),
        limit_against_mid=given(body.limit_against_mid),
        tolerance_pct=patched(body.tolerance_pct, None),
        adv_pct=patched(body.adv_pct, None),
        use_adv=given(body.use_adv),
        passive_after_missed=given(body.passive_after_missed),
        limit_alert=given(body.limit_alert),
        worst_mid_pct=patched(body.worst_mid_pct, None),
        blotter_columns=None if body.blotter_columns is UNSET else dict(body.blotter_columns),
        reset=tuple(name for name in get_args(ResettableSetting) if getattr(body, name) is None),
    )
    call.submit(command)
    return await settings(call)
