"""One small table of each kind, and a writer for each format that can hold it."""

import json
from itertools import combinations
from typing import NamedTuple

import networkx as nx
import numpy as np
import pandas as pd

TOWNS = ["Alder", "Birch", "Cedar", "Dogwood", "Elm", "Fir", "Gorse", "Hazel"]


class Table(NamedTuple):
    names: list
    rows: list  # of lists, whose first cell or two are names


def places(seed, n, names=("name", "lat", "lon")):
    degrees = np.round(np.random.default_rng(seed).uniform((40, -30), (65, 30), (8, 2)), 4)
    return Table(list(names), [[TOWNS[i], *degrees[i].tolist()] for i in range(n)])


def lengths(seed):
    half = np.triu(np.random.default_rng(seed).integers(100, 999, (8, 8)), 1)
    return (half + half.T).tolist()


def roads(seed, n, names=("from", "to", "km")):
    km = lengths(seed)
    return Table(
        list(names), [[TOWNS[a], TOWNS[b], km[a][b]] for a, b in combinations(range(n), 2)]
    )


def matrix(seed, n):
    return Table(["", *TOWNS[:n]], [[TOWNS[a], *lengths(seed)[a][:n]] for a in range(n)])


def delimited(delimiter, header=True, title="", first=0):
    def write(table):
        rows = [table.names] * header + table.rows
        return title + "".join(delimiter.join(map(str, row[first:])) + "\n" for row in rows)

    return write


def triangle(lower, labelled):
    def write(table):
        n = len(table.rows[-1])
        rows = [
            row[:labelled] + (row[1 : a + 2] if lower else row[a + 1 : n])
            for a, row in enumerate(table.rows)
        ]
        return delimited(",", labelled)(Table(table.names, rows))

    return write


def records(table):
    return [dict(zip(table.names, row, strict=True)) for row in table.rows]


def extras(record):
    return dict(list(record.items())[3:])


def json_columns(table):
    return dict(zip(table.names, map(list, zip(*table.rows, strict=True)), strict=True))


def json_lines(table):
    return "\n".join(map(json.dumps, records(table)))


def json_nested(table):
    def nested(r):
        return {"name": r["name"], "at": {"lat": r["lat"], "lon": r["lon"]}, "about": extras(r)}

    return {"title": "Stops", "stops": list(map(nested, records(table)))}


def json_by_name(table):
    return {record.pop("name"): record for record in records(table)}


def json_neighbours(table):
    found = {}
    for r in records(table):
        found.setdefault(r["from"], {})[r["to"]] = {"km": r["km"], **extras(r)}
    return found


def geojson(table):
    def feature(r):
        geometry = {"type": "Point", "coordinates": [r["lon"], r["lat"]]}
        properties = {"name": r["name"], **extras(r)}
        return {"type": "Feature", "properties": properties, "geometry": geometry}

    return {"type": "FeatureCollection", "features": list(map(feature, records(table)))}


def kml(table):
    def mark(r):
        data = "".join(f'<Data name="{k}"><value>{v}</value></Data>' for k, v in extras(r).items())
        return (
            f"<Placemark><name>{r['name']}</name><ExtendedData>{data}</ExtendedData>"
            f"<Point><coordinates>{r['lon']},{r['lat']}</coordinates></Point></Placemark>"
        )

    return f"<kml><Document>{''.join(map(mark, records(table)))}</Document></kml>"


def gpx(table):
    def point(r):
        more = "".join(f"<{key}>{value}</{key}>" for key, value in extras(r).items())
        return (
            f'<wpt lat="{r["lat"]}" lon="{r["lon"]}"><name>{r["name"]}</name>'
            f"<extensions>{more}</extensions></wpt>"
        )

    return f"<gpx>{''.join(map(point, records(table)))}</gpx>"


def wkt(table):
    rows = [[name, f"SRID=4326;POINT ({lon} {lat})", *rest] for name, lat, lon, *rest in table.rows]
    return delimited("\t")(Table(["name", "geom", *table.names[3:]], rows))


def one_cell(table):
    rows = [[name, f"{lat}, {lon}", *rest] for name, lat, lon, *rest in table.rows]
    return delimited(";")(Table(["name", "lat_lon", *table.names[3:]], rows))


def frame(table):
    return pd.DataFrame(table.rows, columns=table.names)


def workbook(table):
    return lambda path: frame(table).to_excel(path, index=False, engine="openpyxl")


def graph(table):
    found = nx.Graph()
    for r in records(table):
        found.add_edge(r["from"], r["to"], km=r["km"], **extras(r))
    return found


def _keywords(table, width):
    extra = zip(table.names[width:], table.rows[0][width:], strict=True)
    return "".join(f"{name.upper()}: {value}\n" for name, value in extra)


def tsplib_points(table):
    rows = "".join(f"{i} {row[1]} {row[2]}\n" for i, row in enumerate(table.rows, 1))
    head = f"{_keywords(table, 3)}DIMENSION: {len(table.rows)}\nEDGE_WEIGHT_TYPE: EUC_2D\n"
    return f"{head}NODE_COORD_SECTION\n{rows}EOF\n"


def tsplib_matrix(table):
    n = sum(name in TOWNS for name in table.names)
    rows = "".join(" ".join(map(str, row[1 : n + 1])) + "\n" for row in table.rows)
    head = f"DIMENSION: {n}\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\n"
    return f"{_keywords(table, n + 1)}{head}EDGE_WEIGHT_SECTION\n{rows}EOF\n"


def dimacs(table):
    rows = [(TOWNS.index(row[0]) + 1, TOWNS.index(row[1]) + 1, *row[2:]) for row in table.rows]
    head = f"p sp {max(row[1] for row in rows)} {len(rows)}\n"
    return head + "".join(f"e {' '.join(map(str, row))}\n" for row in rows)


def _square_and_keys(table):
    n = sum(name in TOWNS for name in table.names)
    keys = dict(zip(table.names[n + 1 :], table.rows[0][n + 1 :], strict=True))
    return [row[1 : n + 1] for row in table.rows], keys


def osrm(table):
    square, keys = _square_and_keys(table)
    return {"code": "Ok", "durations": square, **keys}


def vroom(table):
    square, keys = _square_and_keys(table)
    jobs = [{"id": i, "location_index": i, **keys} for i in range(1, len(square))]
    vehicle = {"id": 1, "start_index": 0, "end_index": 0}
    return {"vehicles": [vehicle], "jobs": jobs, "matrices": {"car": {"durations": square}}}


def routes(table):
    square, keys = _square_and_keys(table)
    return [
        {"originIndex": a, "destinationIndex": b, "duration": f"{cell}s", **keys}
        for a, row in enumerate(square)
        for b, cell in enumerate(row)
    ]


def json_matrix(table):
    square, keys = _square_and_keys(table)
    return {"cities": [row[0] for row in table.rows], "matrix": square, **keys}


def planar(seed, n):
    rows = places(seed, n).rows
    return Table(["place", "a", "b"], [[name, a + 2000, b] for name, a, b in rows])


def unnamed_roads(seed, n):
    return roads(seed, n, ("here", "there", "km"))


TITLE = "Our stops\nExported by the office\n"
FORMATS = {
    "points in CSV": (places, delimited(",")),
    "points under a title": (places, delimited(";", title=TITLE)),
    "points under other names": (planar, delimited("\t")),
    "points without a header": (planar, delimited(" ", header=False)),
    "bare points": (planar, delimited(",", header=False, first=1)),
    "points in WKT": (places, wkt),
    "points in one cell": (places, one_cell),
    "points in a workbook": (places, workbook),
    "points in a frame": (places, frame),
    "points in records": (places, records),
    "points in JSON Lines": (places, json_lines),
    "points in columns": (places, json_columns),
    "points in nested records": (places, json_nested),
    "points by name": (places, json_by_name),
    "GeoJSON": (places, geojson),
    "KML": (places, kml),
    "GPX": (places, gpx),
    "points in TSPLIB": (places, tsplib_points),
    "roads in CSV": (roads, delimited(",")),
    "roads under a title": (roads, delimited(",", title=TITLE)),
    "roads under other names": (unnamed_roads, delimited(";")),
    "roads without a header": (roads, delimited("\t", header=False)),
    "roads in a frame": (roads, frame),
    "roads in records": (roads, records),
    "roads by city": (roads, json_neighbours),
    "roads in NetworkX": (roads, graph),
    "DIMACS": (roads, dimacs),
    "matrix in CSV": (matrix, delimited(",")),
    "matrix with side labels": (matrix, delimited(";", header=False)),
    "bare matrix": (matrix, delimited(" ", header=False, first=1)),
    "lower triangle": (matrix, triangle(True, True)),
    "bare lower triangle": (matrix, triangle(True, False)),
    "upper triangle": (matrix, triangle(False, True)),
    "bare upper triangle": (matrix, triangle(False, False)),
    "matrix in a frame": (matrix, frame),
    "matrix in JSON": (matrix, json_matrix),
    "matrix in TSPLIB": (matrix, tsplib_matrix),
    "OSRM": (matrix, osrm),
    "VROOM": (matrix, vroom),
    "Google Routes": (matrix, routes),
}
