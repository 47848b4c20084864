"""Read a domain and an instance, and check the names that they take from each other."""

from vplan.errors import did_you_mean
from vplan.inputs.pddl.argument_types import ArgumentTypes
from vplan.inputs.pddl.definitions import pick
from vplan.inputs.pddl.domain import DomainReader
from vplan.inputs.pddl.expressions import Expressions
from vplan.inputs.pddl.functions import settle
from vplan.inputs.pddl.instance import InstanceReader
from vplan.inputs.pddl.model import Model
from vplan.inputs.pddl.syntax import Source


def read(
    domain: Source, instance: Source, problem_name: str | None = None, alone: bool = False
) -> Model:
    """The model of a problem. Warnings are left in the two sources, which may be the same."""
    of_domain, of_problem = pick(domain, instance, problem_name, alone)
    model = Model(of_domain.name, of_problem.name)
    domain_reader = DomainReader(domain, model)
    domain_reader.read(of_domain.body)
    constants = set(model.objects)
    instance.bare = domain.bare
    instance_reader = InstanceReader(instance, model)
    instance_reader.derived = domain_reader.derived
    instance_reader.has_costs = domain_reader.has_costs
    instance_reader.implied = [name for name in domain_reader.objects_used if name not in constants]
    instance_reader.read(of_problem.body)
    _adopt_implied(model, domain_reader, instance_reader)
    _check_types(model, [domain_reader, instance_reader])
    _check_objects(model, domain_reader, constants)
    _check_objects(model, instance_reader, set(model.objects))
    types = ArgumentTypes(model)
    types.check_expressions(domain_reader)
    types.check_facts(instance_reader)
    types.check_expressions(instance_reader)
    if model.functions:
        settle(model)
        valued = {
            *model.facts,
            *(entry[0] for entry in (*model.open_facts, *domain_reader.assigned)),
        }
        for name in model.functions:
            if name not in valued:
                instance.warn(f"'{name}' never gets a value, so it is undefined", of_problem.body)
    return model


def _adopt_implied(model: Model, domain: DomainReader, instance: InstanceReader) -> None:
    """Some real domains lack :constants. Names that both files use cannot be mere misspellings."""
    if not (missing := [name for name in instance.implied if name not in model.objects]):
        return
    stated = (name for rows in model.facts.values() for row in rows for name in row)
    opened = (name for fact in model.open_facts for name in fact[1:])
    if not {*stated, *opened, *instance.objects_used}.isdisjoint(missing):
        for name in missing:
            node, item = domain.objects_used.pop(name)
            signature = model.predicates.get(node.head)
            model.objects[name] = signature[item - 1].types if signature else ("object",)
            domain.source.warn(f"'{name}' is not declared, and is taken as a constant", node, item)


def _check_types(model: Model, readers: list[Expressions]) -> None:
    """Real files use types that they never declare. One that only one side uses is a slip."""
    of_objects = {kind for reader in readers for kind in reader.undeclared_types}
    of_variables = {kind for reader in readers for kind in reader.ranges}
    of_variables.update(kind for vs in model.predicates.values() for v in vs for kind in v.types)
    for reader in readers:
        for kind, place in reader.ranges.items():
            if kind not in model.supertypes and kind not in of_objects:
                hint = did_you_mean(kind, [*model.supertypes, *of_objects])
                raise reader.source.error(f"the type '{kind}' is not declared{hint}", *place)
        for kind, place in reader.undeclared_types.items():
            cause = f"the type '{kind}' is not declared"
            if kind not in of_variables and (hint := did_you_mean(kind, model.supertypes)):
                raise reader.source.error(cause + hint, *place)
            reader.source.warn(cause, *place)


def _check_objects(model: Model, reader: Expressions, declared: set[str]) -> None:
    for name, place in reader.objects_used.items():
        if name not in model.objects:
            hint = did_you_mean(name, model.objects)
            raise reader.source.error(f"the object '{name}' is not declared{hint}", *place)
        if name not in declared:
            reader.source.warn(f"'{name}' is an object of the instance, not a constant", *place)
