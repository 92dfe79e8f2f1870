"""Strict groups of input keys, and errors that name file, key and value."""

import difflib
import reprlib
from collections.abc import Collection, Iterable, Mapping
from typing import TYPE_CHECKING, Annotated, Any, Generic, Self, TypeVar, get_args

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    SerializerFunctionWrapHandler,
    ValidationError,
    model_serializer,
)
from pydantic_core import ErrorDetails

from linefield.errors import InputError

MAX_PROBLEMS_SHOWN = 40


def _refuse_non_number(value: object) -> object:
    if isinstance(value, bool | str | bytes):
        raise ValueError("should be a number, written without quotes or unit")
    return value


Number = Annotated[float, BeforeValidator(_refuse_non_number)]
Count = Annotated[int, BeforeValidator(_refuse_non_number)]


Kept = TypeVar("Kept")
Given = TypeVar("Given")
if TYPE_CHECKING:

    class Accepts(Generic[Kept, Given]):
        """A key that is kept in one form and may be given in others. Only type checkers see the second."""

        def __get__(self, instance: object, owner: object) -> Kept: ...

        def __set__(self, instance: object, value: Given) -> None: ...

else:

    class Accepts:
        def __class_getitem__(cls, forms):
            return forms[0]


Keys = Mapping[str, Any]
NumbersLike = float | Keys | Iterable[float | Keys]


def default(value: object) -> Any:
    """The default of a key that `Accepts` several forms."""
    return value


class Section(BaseModel):
    """An immutable group of inputs that refuses unknown keys, NaN and infinity."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some keys changed."""
        given = {name: getattr(self, name) for name in self.model_fields_set}
        return type(self)(**(given | changes))

    def superseded_keys(self) -> tuple[str, ...]:
        """Keys whose place another key has taken. To give one is an error, so a dump leaves them out."""
        return ()

    @model_serializer(mode="wrap")
    def _dump(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        superseded = self.superseded_keys()
        return {key: value for key, value in dump(self).items() if key not in superseded}

    def given_superseded_keys(self) -> str:
        return ", ".join(key for key in self.superseded_keys() if key in self.model_fields_set)


T = TypeVar("T", bound=Section)


def nearest_hint(word: str, known: Collection[str]) -> str:
    closest = difflib.get_close_matches(word.lower(), list(known), n=1, cutoff=0.7)
    longer = [name for name in known if name.startswith(word.lower() + "_")]
    if closest:
        return f"did you mean '{closest[0]}'?"
    if len(longer) == 1:
        return f"did you mean '{longer[0]}'?"
    return f"known here are {', '.join(known)}" if known else "none is known here"


def parse_document(model: type[T], content: Mapping[str, Any], origin: str) -> T:
    try:
        return model.model_validate(content)
    except ValidationError as error:
        details = _root_causes(error.errors())
        problems = [f"{origin}: {_describe(model, detail)}" for detail in details[:MAX_PROBLEMS_SHOWN]]
        if len(details) > MAX_PROBLEMS_SHOWN:
            problems.append(f"{origin}: and {len(details) - MAX_PROBLEMS_SHOWN} more problems")
        raise InputError(*problems) from None


def _root_causes(details: list[ErrorDetails]) -> list[ErrorDetails]:
    """Drops "too short" for a list that is short only because its entries were refused."""
    parents: set[tuple[int | str, ...]] = set()
    for detail in details:
        location = detail["loc"]
        parents.update(location[:depth] for depth in range(len(location)))
    return [detail for detail in details if not (detail["type"] == "too_short" and detail["loc"] in parents)]


def _describe(model: type[Section], detail: ErrorDetails) -> str:
    place, known = _locate(model, detail["loc"])
    if detail["type"] == "extra_forbidden":
        hint = nearest_hint(str(detail["loc"][-1]), known)
        return f"{place} = {reprlib.repr(detail['input'])}: unknown key; {hint}"
    if detail["type"] == "missing":
        return f"{place}: this key is required"
    cause = detail["msg"].removeprefix("Value error, ").removeprefix("Input ").replace("Tuple", "list")
    cause = cause.replace("valid tuple", "list").replace(" after validation", "")
    if detail["type"] == "union_tag_not_found":
        cause = "the key 'kind' is required"
    if not place:
        return cause
    if isinstance(detail["input"], dict):
        return f"{place}: {cause}"
    return f"{place} = {reprlib.repr(detail['input'])}: {cause}"


def _locate(model: type[Section], location: tuple[int | str, ...]) -> tuple[str, list[str]]:
    """The dotted key of an error (list entries count from 1), and the keys known beside it."""
    tables = [model]
    place = ""
    known: list[str] = []
    for step in location:
        if isinstance(step, int):
            place += f"[{step + 1}]"
        elif step.startswith("<"):  # The form that a value was given in, which is no key.
            tables = [table for table in tables if ("file" in table.model_fields) == (step == "<table>")]
        elif len(tables) > 1:  # The kind of a source, which is no key either.
            tables = [table for table in tables if table.model_fields["kind"].default == step]
        else:
            place += f".{step}"
            fields = tables[0].model_fields if tables else {}
            known = list(fields)
            tables = _tables_in(fields[step].annotation) if step in fields else []
    return place.lstrip("."), known


def _tables_in(annotation: object) -> list[type[Section]]:
    if isinstance(annotation, type) and issubclass(annotation, Section):
        return [annotation]
    tables = []
    for argument in get_args(annotation):
        tables += _tables_in(argument)
    return tables
