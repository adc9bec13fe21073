"""solve(source()); needs geopandas."""

import geopandas as gpd


def source():
    table = {
        "name": [
            "Aldwick",
            "Brennor",
            "Cathmoor",
            "Dunsel",
            "Eskvale",
            "Farrow",
            "Glimmer",
            "Harnby",
            "Ivorstead",
        ],
        "people": [5523, 7125, 3184, 7151, 8767, 676, 4918, 3449, 658],
        "height": [80, 245, 178, 646, 196, 565, 773, 448, 118],
    }
    spots = gpd.points_from_xy(
        [14.9691, 10.203, 12.4945, 11.1972, 12.9033, 9.5731, 9.4423, 13.9749, 14.0178],
        [63.0348, 63.5139, 60.4093, 63.3991, 61.5757, 61.9187, 60.5853, 62.7937, 61.1679],
    )
    return gpd.GeoDataFrame(table, geometry=spots, crs=4326)
