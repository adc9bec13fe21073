"""The keyword lines of a TSPLIB file, parsed by tsplib95."""

from tsplib95 import exceptions, fields, models

from ...errors import InputError


class Specification(models.Problem):
    """Unlike tsplib95's standard problem, it accepts weight types such as GEOM."""

    type = fields.StringField("TYPE")
    dimension = fields.IntegerField("DIMENSION")
    edge_weight_type = fields.StringField("EDGE_WEIGHT_TYPE")
    edge_weight_format = fields.StringField("EDGE_WEIGHT_FORMAT")
    name = ""


def parse_specification(keywords: dict[str, str], name: str) -> Specification:
    """tsplib95 sees only the keywords it knows, since any other corrupts the field before it."""
    known = [key for key in Specification.fields_by_keyword if keywords.get(key)]
    text = "".join(f"{key}: {keywords[key].upper().split()[0]}\n" for key in known)
    try:
        specification = Specification.parse(text)
    except (ValueError, exceptions.TsplibError):
        value = keywords.get("DIMENSION", "")[:40]
        raise InputError(f"DIMENSION is {value!r}; set it to the number of cities.") from None
    specification.name = keywords.get("NAME") or name
    return specification
