"""Who issues a report and to whom, and the record of the test."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

from linefield.campaign.settings import Equipment, ReportFields
from linefield.formats.logos import Logo
from linefield.language import ENGLISH, Language
from linefield.report.printing import data_uri, shortened, with_local_date
from linefield.report.views.table import Fact
from linefield.wording import say

_LONGEST_ON_PAGE_ONE = 240


@dataclass(frozen=True)
class Letterhead:
    language: Language
    logo_uri: str
    identifier: str
    laboratory: str
    customer: str

    @classmethod
    def of(cls, fields: Sequence[ReportFields], logos: Iterable[Logo | None]) -> Self:
        """Of several campaigns or designs, the last that states a language or a logo sets it."""
        languages = [one.language for one in fields if "language" in one.model_fields_set]
        given_logos = [logo for logo in logos if logo]
        return cls(
            language=languages[-1] if languages else ENGLISH,
            logo_uri=data_uri(given_logos[-1].content, given_logos[-1].media_type) if given_logos else "",
            identifier=_each_once(one.identifier for one in fields),
            laboratory=_each_once(one.laboratory for one in fields),
            customer=_each_once(one.customer for one in fields),
        )

    @property
    def facts(self) -> list[Fact]:
        stated = {
            say("record.identifier"): self.identifier,
            say("record.laboratory"): self.laboratory,
            say("record.customer"): self.customer,
        }
        return [Fact(label, shortened(text, _LONGEST_ON_PAGE_ONE) or "–") for label, text in stated.items()]


def _each_once(texts: Iterable[str | None]) -> str:
    return "; ".join(text for text in dict.fromkeys(texts) if text)


def record_facts(fields: ReportFields, is_predicted: bool = False) -> list[Fact]:
    """What was supplied, and last what ISO/IEC 17025 asks for and was not."""
    asked = {
        say("record.identifier"): fields.identifier,
        say("record.laboratory"): fields.laboratory,
        say("record.customer"): fields.customer,
        say("record.site"): fields.site,
        say("record.item"): fields.item,
        say("record.method"): fields.method,
        say("record.dates"): fields.dates and with_local_date(fields.dates),
        say("record.deviations"): fields.deviations,
        say("record.prepared_by") if is_predicted else say("record.tested_by"): fields.tested_by,
        say("record.authorised_by"): fields.authorised_by,
    }
    of_a_measurement = {
        say("record.weather"): fields.weather,
        say("record.equipment"): "\n".join(map(_equipment_in_words, fields.equipment)),
    }
    facts = [Fact(label, text) for label, text in (asked | of_a_measurement).items() if text]
    if not is_predicted:
        asked |= of_a_measurement
    if missing := [label for label, text in asked.items() if not text]:
        facts.append(Fact(say("record.left_open"), say("record.not_supplied", labels=missing)))
    return facts


def _equipment_in_words(equipment: Equipment) -> str:
    names = [equipment.item]
    if equipment.model:
        names.append(equipment.model)
    if equipment.serial:
        names.append(say("record.serial", serial=equipment.serial))

    calibration = [say("record.no_calibration")]
    if equipment.calibrated:
        calibration = [say("record.calibrated", day=with_local_date(equipment.calibrated))]
    if equipment.due:
        calibration.append(say("record.due", day=with_local_date(equipment.due)))
    return f"{', '.join(names)}; {', '.join(calibration)}"
