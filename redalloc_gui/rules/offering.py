"""Which rules the panel shows at once, which wait behind More, and which have no meaning for the selection."""

from enum import Enum, auto
from typing import Any

from redalloc.models.redundancy import MODELS, model_of
from redalloc.models.rules import RedundancyModel
from redalloc.problem import fields
from redalloc_gui.editing.failure_forms import FORMS
from redalloc_gui.rules import rule as rules
from redalloc_gui.rules.rule import Rule
from redalloc_gui.rules.scope import Scope


class Standing(Enum):
    SHOWN = auto()
    FOLDED = auto()
    ABSENT = auto()


def _own_keys(model: RedundancyModel) -> set[str]:
    return {field.key for field in (*model.fields, *model.component_fields)}


_OF_MODELS = {key for model in MODELS.values() for key in _own_keys(model)}
_ALWAYS = (
    *(rules.ARRANGEMENT, rules.NEEDS, rules.LINKS, rules.MAX, rules.REDUNDANCY, rules.MIXING, rules.OPTIONAL),
    *(rules.VOTES, rules.TEST_INTERVAL, rules.TEST_COVERAGE, rules.REPAIR_COST, rules.YEARLY_COST),
)
_IN_THE_TABLE = (rules.FORM, rules.CAPACITY, rules.COPY_CAPACITY, rules.DEMAND)


def standing(rule: Rule, scope: Scope) -> Standing:
    """A rule that has a value shows whatever the study, so that nothing unseen bears on the result."""
    records = scope.records(rule.holder)
    if not records or (rule in (rules.LINKS, rules.PATHS) and len(records) > 1):
        return Standing.ABSENT
    if rule not in _IN_THE_TABLE and any(map(rule.is_set, records)):
        return Standing.SHOWN
    if not (scope.study.takes(rule.key) and _applies(rule, scope, records)):
        return Standing.ABSENT
    return Standing.SHOWN if _is_usual(rule, scope, records) else Standing.FOLDED


def _applies(rule: Rule, scope: Scope, records: list[Any]) -> bool:
    study, items = scope.study, scope.items
    if rule.key in _OF_MODELS:
        return any(rule.key in _own_keys(model_of(item)) for item in items)
    match rule:
        case rules.NEEDS:
            return all(each.arrangement == fields.PARALLEL for each in records)
        case rules.LINKS | rules.PATHS:
            return bool(records[0].arrangement == fields.NETWORK)
        case rules.REQUIRED:
            return any(each.demand is None for each in items)
        case rules.CAPACITY | rules.COPY_CAPACITY:
            return any(each.demand is not None for each in items)
        case rules.CREWS:
            return any(part.mttr is not None for each in records for part in each.components)
        case rules.REPAIR_COST | rules.YEARLY_COST:
            return study.counts_upkeep
        case rules.MIXING:
            return any(len(each.components) > 1 for each in records)
        case rules.OPTIONAL:
            return scope.may_be_optional()
        case rules.OWN_REDUNDANCY:
            return any(len(model_of(each).ways(each)) > 1 for each in records)
    return True


def _is_usual(rule: Rule, scope: Scope, records: list[Any]) -> bool:
    study = scope.study
    match rule:
        case rules.REQUIRED:
            return not scope.blocks
        case rules.REDUNDANCY:
            return not scope.blocks or any(each.max is not None for each in records)
        case rules.SWITCH:  # Where units are repaired, a failure to start takes its place.
            return not study.measure.long_run
        case rules.START_FAILURE:
            return study.measure.long_run
        case rules.CREWS:
            return any(model_of(each).waits for each in records)
        case rules.COMMON_CAUSE:
            return study.is_voted
        case rules.OWN_TEST_INTERVAL:
            return any(each.own_vote for each in records)
        case rules.OWN_REDUNDANCY:
            return any(part.own_count is not None for each in records for part in each.components)
    return rule in _ALWAYS or rule.key in _OF_MODELS


def choices(rule: Rule, scope: Scope) -> dict[Any, str]:
    """Those that the selection can take, and any that it has."""
    held = set(map(rule.read, scope.records(rule.holder)))

    def can_take(value: Any) -> bool:
        if rule is rules.FORM:
            return FORMS[value] in scope.study.measure.forms
        if rule is rules.OWN_REDUNDANCY:
            return not value or any(MODELS[value] in model_of(each).ways(each) for each in scope.items)
        return rule is not rules.REDUNDANCY or not scope.blocks or MODELS[value].for_copies

    return {value: label for value, label in (rule.choices or {}).items() if value in held or can_take(value)}
