"""Write docs/reference.md and the JSON Schemas from the definitions in the code."""

import inspect
import json
import sys
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel

from izhi_core.settings import Settings

# Each class of settings takes this over as it is defined, so it comes before they are imported.
Settings.model_config["use_attribute_docstrings"] = True

from izhi_core.measures import catalog, rhythms
from izhi_core.models import presets, stimuli
from izhi_core.models.distributions import Drawn
from izhi_core.models.lesions import Silence
from izhi_core.models.neurons.registry import MODELS
from izhi_core.models.plasticity import AnyRule, Rule, ShortTerm
from izhi_core.models.population import Population
from izhi_core.models.projection import InTurn, Projection
from izhi_core.models.sources import SpikeSource
from izhi_core.models.stimuli.random_inputs import RandomInput
from izhi_core.models.stimuli.timed import Timed
from izhi_core.models.synapses import Synapse
from izhi_core.models.timing import Timing
from izhi_core.pipeline.config import Config
from izhi_core.study.keys.analysis import Analysis
from izhi_core.study.keys.questions import Find, Fit, Until
from izhi_core.study.keys.ranges import Range, Span
from izhi_core.study.keys.spec import Expectation, Sample, StudySpec

ROOT = Path(__file__).parents[1]
_BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤"}


def one_line(text: str | None) -> str:
    return " ".join((text or "").split())


def table(header: list[str], rows: list[list[Any]]) -> str:
    """Write a Markdown table."""
    lines = (header, ["---"] * len(header), *rows)
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def allowed(schema: dict[str, Any]) -> str:
    """Describe the values that a key's schema allows."""
    schema = schema.get("anyOf", [schema])[0]
    limits = [f"{sign} {schema[key]:g}" for key, sign in _BOUNDS.items() if key in schema]
    whole = ["whole"] if schema.get("type") == "integer" else []
    return ", ".join([f"`{word}`" for word in schema.get("enum", ())] or whole + limits)


def fields(title: str, model: type[BaseModel], parent: type[BaseModel] | None = None) -> str:
    """Write the section about a model's keys, without those that it inherits from `parent`."""
    properties, rows = model.model_json_schema()["properties"], []
    inherited = parent.model_json_schema()["properties"] if parent else {}
    for name, field in model.model_fields.items():
        key = field.alias or name
        schema = properties[key]
        if inherited.get(key) != schema and "const" not in schema:
            default = "required" if field.is_required() else _shown(schema.get("default"))
            rows.append([f"`{key}`", default, allowed(schema), one_line(field.description)])
    parts = [
        f"### {title}",
        one_line(model.__doc__),
        table(["Key", "Default", "Values", "Meaning"], rows),
    ]
    return "\n\n".join(part for part in parts if part)


def _shown(default: Any) -> str:
    """Write a default as YAML would have it, or nothing if it is empty."""
    return "" if default in (None, "", [], {}) else f"`{json.dumps(default)}`".replace('"', "")


def models() -> list[str]:
    """Write the paragraphs about each neuron model, with the docstrings of its equations."""
    parts = []
    for name, model in MODELS.items():
        variables = ", ".join(f"`{key}` ({unit})" for key, unit in model.variables.items())
        equations = " ".join(
            one_line(each.__doc__) for each in (model.derivative, model.reset) if each
        )
        unit = "has no unit" if model.current_unit == "1" else f"is in {model.current_unit}"
        text = (
            f"{model.source}. {equations}\n\n"
            f"Variables: {variables}. The current I {unit}. Defaults: `v0` {model.v0:g}, "
            f"`integrator` `{model.integrator}`, `dt_ms` {model.dt_ms:g}."
        )
        if model.cell_types:
            text += " Cell types: " + ", ".join(f"`{each}`" for each in model.cell_types) + "."
        rows = [
            [f"`{k}`", f"{p.default:g}", p.unit, p.meaning] for k, p in model.parameters.items()
        ]
        parts += [f"### `{name}`", text, table(["Parameter", "Default", "Unit", "Meaning"], rows)]
    return parts


def measures() -> str:
    """Write the table of measures, each defined by its function's docstring."""
    known = catalog.available(Analysis(bands={})) | {"power_<band>": rhythms.band_power("", 0, 1)}
    rows = []
    for name, each in known.items():
        definition = inspect.getdoc(each.compute) or inspect.getdoc(rhythms.band_power)
        rows.append([f"`{name}`", each.units, each.default, one_line(definition)])
    return table(["Measure", "Unit", "Computed for", "Definition"], rows)


def _by_tag(union: Any, tag: str) -> dict[str, type[BaseModel]]:
    """Return the classes of a union by the word that chooses each, such as its `kind`."""
    return {get_args(each.model_fields[tag].annotation)[0]: each for each in get_args(union)}


def reference() -> str:
    """Write the whole page."""
    kinds = _by_tag(stimuli.AnyStimulus, "kind")
    parts = [
        "# Reference",
        "This page lists every key, measure and neuron model. The [glossary](glossary.md) explains "
        "the terms. `make docs` generates the page from the code.",
        "## Study files",
        fields("Top level", StudySpec),
        fields("A range in `grid` or `vary`", Range),
        fields("`sample`", Sample),
        fields("A range in `sample`, `find` or `fit`", Span),
        fields("`find`", Find),
        fields("`fit`", Fit),
        fields("`replicates` as a mapping", Until),
        fields("`analysis`", Analysis),
        fields("An item of `expect`", Expectation),
        "## Parameters",
        fields("Keys of every preset", Timing),
        *(fields(f"Preset `{name}`", each, Timing) for name, each in presets.PRESETS.items()),
        fields("A population", Population),
        fields("`spikes`", SpikeSource),
        fields("`silence`", Silence),
        fields("A projection", Projection),
        fields("A synapse", Synapse),
        fields("A drawn value", Drawn),
        fields("Delays in turn", InTurn),
        "## Plasticity",
        fields("Keys of every rule", Rule),
        *(fields(f"`rule: {k}`", each, Rule) for k, each in _by_tag(AnyRule, "rule").items()),
        fields("`short_term`", ShortTerm),
        "## Stimuli",
        fields("Keys of every stimulus", Timed),
        fields("Keys of `noise`, `random_levels`, `poisson` and `kick`", RandomInput, Timed),
        *(fields(f"`kind: {name}`", each, RandomInput) for name, each in kinds.items()),
        "## Measures",
        "A measure is computed for every run and population, after the transient. It is NaN where "
        "it is undefined. “Poisson” gives its value for N independent Poisson trains of rate r "
        "over a time T. A unit of 1 means that it has none.",
        "“Computed for” says which studies get the measure without asking: all (`always`), those "
        "of `networks`, those of single `cells`, or those with plastic synapses (`learning`). To "
        "get any other, list it in `analysis.also`. A `record` is stored beside the measures, to "
        "tell how much data they rest on and whether they can be trusted.",
        measures(),
        "## Neuron models",
        "I is the input current, and a prime marks a rate of change per ms, as in v′.",
        *models(),
        "## Configuration",
        fields("The workflow", Config),
    ]
    return "\n\n".join(parts) + "\n"


def study_schema() -> dict[str, Any]:
    """Make the schema for editors. Unlike izhi's own checks, it knows keys in lower case only."""
    schema = StudySpec.model_json_schema()
    definitions, rules = schema["$defs"], []
    definitions["Range"] = Range.model_json_schema()
    for name, preset in presets.PRESETS.items():
        own = preset.model_json_schema()
        definitions |= own.pop("$defs", {})
        one = {key: _short_forms(each) for key, each in own["properties"].items()}
        axes = {
            key: {"anyOf": [each, {"type": "array", "items": each}, {"$ref": "#/$defs/Range"}]}
            | {"description": own["properties"][key].get("description", "")}
            for key, each in one.items()
        }
        others = {"patternProperties": {r"\.": True}, "additionalProperties": name == "cell"}
        definitions[name] = {"properties": one, **others}
        definitions[f"{name}_axes"] = {"properties": axes, **others}
        values, axis = {"$ref": f"#/$defs/{name}"}, {"$ref": f"#/$defs/{name}_axes"}
        chosen: dict[str, Any] = {"properties": {"preset": {"const": name}}}
        if name != StudySpec().preset:
            chosen["required"] = ["preset"]
        sections = {
            "base": values,
            "cases": {"additionalProperties": values},
            "grid": axis,
            "vary": axis,
        }
        rules.append({"if": chosen, "then": {"properties": sections}})
    definitions["Span"] = {"anyOf": [definitions["Span"], {"type": "array", "maxItems": 2}]}
    definitions["Synapse"] = {"anyOf": [definitions["Synapse"], {"type": "string"}]}
    definitions["Silence"] = {"anyOf": [definitions["Silence"], {"type": "number"}]}
    # The preset of that name supplies the `rule`, and names may stand for a size.
    definitions["Izhikevich2006"].pop("required")
    definitions["Population"].pop("required")
    for part in (schema, definitions["Analysis"], definitions["Population"]):
        part["properties"] = {key: _short_forms(each) for key, each in part["properties"].items()}
    schema["properties"]["preset"]["enum"] = list(presets.PRESETS)
    return schema | {"allOf": rules}


def _short_forms(schema: dict[str, Any]) -> dict[str, Any]:
    """Let a key's schema accept a lone item in place of a list of one."""
    items = schema.get("anyOf", [schema])[0].get("items")
    if not items:
        return schema
    return {"anyOf": [schema, items], "description": schema.get("description", "")}


def generated() -> dict[Path, str]:
    """Return the text of each file that is generated, by its path."""
    config = Config.model_json_schema()
    config["properties"] = {key: _short_forms(each) for key, each in config["properties"].items()}
    draft = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    files = {ROOT / "docs" / "reference.md": reference()}
    for name, schema in (("study", study_schema()), ("config", config)):
        path = ROOT / "workflow" / "schemas" / f"{name}.schema.json"
        files[path] = json.dumps(draft | schema, ensure_ascii=False) + "\n"
    return files


if __name__ == "__main__":
    for path, text in generated().items():
        if "--check" not in sys.argv:
            path.write_text(text, "utf-8")
        elif path.read_text("utf-8") != text:
            sys.exit(f"{path} is out of date. Run `make docs`.")
