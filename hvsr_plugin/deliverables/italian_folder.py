"""The folder that MzS Tools imports: the standard's exchange database, and a Shapefile of the sites."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from shapely.geometry import Point

from ..gis.layers import Layer
from ..gis.site_positions import Position
from ..gis.vectors import write_layer
from ..outputs.writing import written_whole
from ..survey.storage.connection import connected, transaction
from ..survey.storage.geopackage import Column, insert, quoted

CRS = "EPSG:32633"
DEPTHS = "prof_top:R prof_bot:R spessore:R quota_slm_top:R quota_slm_bot:R"
# Each table's fields, of which the first is its key. They are text unless marked as real or integer.
_TABLES = {
    "sito_puntuale": "pkey_spu:I ubicazione_prov ubicazione_com ID_SPU indirizzo coord_X:I coord_Y:I mod_identcoord "
    "desc_modcoord quota_slm:I modo_quota data_sito note_sito",
    "indagini_puntuali": f"pkey_indpu:I id_spu classe_ind tipo_ind ID_INDPU id_indpuex arch_ex note_ind {DEPTHS} "
    "data_ind doc_pag:I doc_ind pkey_spu:I",
    "parametri_puntuali": f"pkey_parpu:I id_indpu tipo_parpu ID_PARPU {DEPTHS} valore attend_mis tab_curve note_par "
    "data_par pkey_indpu:I",
    "curve": "pkey_curve:I id_parpu cond_curve:R varx:R vary:R pkey_parpu:I",
}
_EMPTY_TABLES = {
    "sito_lineare": "pkey_sln:I ubicazione_prov ubicazione_com ID_SLN Acoord_X:I Acoord_Y:I Bcoord_X:I Bcoord_Y:I "
    "mod_identcoord desc_modcoord Aquota:R Bquota:R data_sito note_sito",
    "indagini_lineari": "pkey_indln:I id_sln classe_ind tipo_ind ID_INDLN id_indlnex arch_ex note_indln data_ind "
    "doc_pag:I doc_ind pkey_sln:I",
    "parametri_lineari": f"pkey_parln:I id_indln tipo_parln ID_PARLN {DEPTHS} valore:R attend_mis note_par data_par "
    "pkey_indln:I",
    "metadati": "id_metadato liv_gerarchico resp_metadato_nome resp_metadato_email resp_metadato_sito data_metadato "
    "srs_dati:I proprieta_dato_nome proprieta_dato_email proprieta_dato_sito data_dato ruolo desc_dato formato "
    "tipo_dato contatto_dato_nome contatto_dato_email contatto_dato_sito keywords keywords_inspire limitazione "
    "vincoli_accesso vincoli_fruibilita vincoli_sicurezza scala:I categoria_iso estensione_ovest:R estensione_est:R "
    "estensione_sud:R estensione_nord:R formato_dati distributore_dato_nome distributore_dato_telefono "
    "distributore_dato_email distributore_dato_sito url_accesso_dato funzione_accesso_dato precisione:R genealogia",
}
_TYPES = {"": "TEXT", "R": "REAL", "I": "INTEGER"}
_OUR_MARK = "PRAGMA application_id = 1213616978"  # "HVSR"

Row = Mapping[str, Any]


def columns_in(fields: str) -> list[Column]:
    return [Column(name, _TYPES[kind]) for name, _, kind in (each.partition(":") for each in fields.split())]


def write_folder(folder: Path, sites: Sequence[Row], curves: Sequence[Row], points: Sequence[Position]) -> None:
    """The rows' names are in lower case."""
    with written_whole(folder / "Indagini" / "CdI_Tabelle.sqlite") as path, connected(path) as db, transaction(db):
        db.execute(_OUR_MARK)
        for table, fields in {**_TABLES, **_EMPTY_TABLES}.items():
            columns = columns_in(fields)
            declared = [f"{quoted(each.name)} {each.type}" for each in columns]
            declared[0] += " PRIMARY KEY AUTOINCREMENT" if fields.startswith("pkey") else ""
            db.execute(" ".join(["CREATE TABLE", table, f"({', '.join(declared)})"]))
            for row in curves if table == "curve" else sites if table in _TABLES else ():
                insert(db, table, {each.name: row.get(each.name.lower()) for each in columns})
    names = {"pkey_spu": "pkey_spu", "ID_SPU": "id_spu", "nome_hvsr": "nome"}
    fields_of_points = {name: [site[key] for site in sites] for name, key in names.items()}
    write_layer(Layer("Ind_pu", fields_of_points, list(map(Point, points)), CRS), folder / "Indagini" / "Ind_pu.shp")
