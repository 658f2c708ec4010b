"""The findings about files, tables and positions."""

from .group import Group

GROUPS = (
    Group(True, "Look at the traces. Reject the windows that are touched, or copy the file again.", {
        "clipped": "{subject}: the {component} component is clipped: {count} samples lie at its limit. | Keep windows "
        "off them, or record again with a lower gain.",
        "uneven-times": "{subject}: its times are unevenly spaced, and are read as even. High frequencies suffer.",
        "bad-checksum": "{subject}: the checksum of {channel} is wrong, so its samples may be damaged.",
        "failed-check": "{subject}: its records fail their own check, and may be damaged.",
        "unverified-records": "{subject}: {count} of its {total} records fail their own check, and may be damaged.",
        "curve-cut-short": "It has {found} of the {expected:g} frequencies that its log gives, and may be cut short.",
    }),
    Group(True, "Check in the field notes that this is the sensor that was meant.", {
        "directions-overruled": "{subject}: its header gives {label} as the vertical, but channels ({channels}) is "
        "followed. H/V is wrong if the header is right.",
        "borehole-sensor": "{subject} is from a sensor down a borehole, whose H/V is not that of the surface.",
    }),
    Group(False, "What is missing is not used. If too little is left, copy the file from the instrument again.", {
        "bad-lines": "{subject}, {first}. That line{others} counts as a gap.",
        "ends-early": "{subject}, {first}. The samples end there.",
        "overlap-differs": "{subject} holds different samples for the same time. Those stretches count as gaps.",
        "partly-shared": "{subject}: its components share only {shared:.0f} s of {whole:.0f} s.",
        "gaps": "{subject} has gaps, {seconds:.4g} s in all. No window spans one.",
        "short-trace": "{subject}: its trace length is {declared} s, but it holds {found:.0f} s.",
        "lost-bytes": "{subject} is damaged or cut short: {count} bytes are no whole record, and are left out.",
        "damaged-records": "{subject}: {count:damaged record} of {total} cannot be used, leaving gaps.",
        "untimed-rows": "{subject}: left out {count:row} with no time.",
        "times-go-back": "{subject}: its times go back in {count} places, which count as gaps.",
        "lost-traces": "{subject} is damaged or cut short: {count} of its {total} channels cannot be read.",
        "wrong-count": "{subject}: {what} is {declared}, but {found} complete samples were found and read.",
        "empty-rows": "{count} of its rows have no value, and are left out.",
    }),
    Group(False, "If the field notes say otherwise, load the file again with the reading option that says so.", {
        "day-first": "{subject}: its start, {text!r}, is read with the day before the month.",
        "bad-start": "{subject}: its start, {text!r}, is not a date and time, and is not used.",
        "spare-channels": "{subject}: {used} are used, and not {unused}. | Set channels to choose.",
        "north-assumed": "{subject}: {cause}, so {north} is taken as north and {east} as east. | Results by "
        "direction depend on that: set orientation (--orientation) to the first one's azimuth.",
        "first-sensor": "{subject} has {count} channels, and the first three are read as Z, N and E. | For another "
        "sensor's, set columns (--columns), such as _,_,_,Z,N,E.",
        "order-from-ending": "{subject}: its columns are taken as Z, E and N, from its ending. | If not, set columns.",
        "odd-labels": "{subject}: its channels are labelled {labels}, and are read as V, N and E.",
        "first-is-north": "{subject}: of its channels {labels}, the first horizontal is taken as north.",
        "east-first": "{subject}: its east column comes before its north one, and NORTH_ROT ({azimuth:g}) is taken as "
        "the azimuth of the {meant} one. | If that is wrong, set orientation (--orientation) to the north one's.",
        "several-stations": "{subject} holds stations {stations}. | Set station (--station) to read one.",
        "order-assumed": "{subject}: {what}",
        "extra-columns": "{subject} has {count} columns, and only the first three are read, as Z, N and E.",
    }),
    Group(False, "Check the site on the map. Give a station table, or move it with the pin.", {
        "bad-position": "{subject}: its latitude and longitude ({texts}) are no position, and are unused.",
        "bad-saf-position": "{subject}: STA_X and STA_Y ({texts}) are not {unit}, and are unused. | Give its position "
        "in a station table.",
        "longitude-first": "{subject}: STA_X cannot be a latitude, so it is read as the longitude.",
        "local-coordinates": "{subject} has local coordinates. | Give their projected CRS (--crs) to use them.",
        "outside-crs": "{subject} lies outside the area of {crs}. | Check the CRS.",
        "stray": "{subject} is far away: {distance}. {guess}",
        "no-position": "It has no coordinates, so it is not on the map. | To place it, load its folder again with a "
        "station table (--stations), click the map in the workbench, or run 'hvsr place'.",
        "not-placed": "{count:site} with no coordinates, and so not on the map: {sites}. | To place one, load its "
        "folder again with a station table (--stations), click the map in the workbench, or run 'hvsr place'.",
        "same-point": "{sites} are different sites on one point. | Check their coordinates or, if they are one site, "
        "merge them.",
    }),
    Group(False, "Check the sites on the map. Mend the table, and load the folder again with it.", {
        "bad-cell": "{subject}, line {line}: {text!r} in the column {column} cannot be read, so that row has no value "
        "there. | Mend the cell.",
        "more-bad-cells": "{subject}: the same holds for the column {column} in lines {lines}.",
        "too-many-cells": "{subject}, line {line} has {found} values under {expected} column names, and is left out. | "
        "Put quotes round any value that holds the separator.",
        "no-place-in-row": "{subject}, line {line}: {texts} is no position, and is not used. | Mend that row.",
        "garbled": "{subject} has text such as {text!r}. | If that is garbled, save it as UTF-8.",
        "bad-elevations": "{subject}: the column {column} cannot be read as metres, so it is kept as it is, and gives "
        "no elevation.",
        "taken-as-degrees": "{subject}: {x} and {y} are taken as degrees. | If they are not, give their CRS.",
        "look-like-degrees": "{subject}: its coordinates look like degrees. | If they are, give no CRS.",
        "latitude-first": "{subject}: each cell of the column {column} is read as a latitude, then a longitude. | If "
        "it is the other way round, call that column lon lat.",
        "o-is-west": "{subject}: the letter O is read as west. | If it means east, write E.",
        "o-is-east": "{subject}: the letter O is read as east. | If it means west, write W.",
        "columns-swapped": "{subject}: its latitudes are over 90°, so its two columns are swapped.",
        "row-swapped": "{subject}, line {line}: {value:g} cannot be a latitude, so it is swapped.",
        "swapped-for-crs": "{subject}: its coordinates lie in the area of {crs} only if swapped, so they are.",
        "swapped-for-headers": "{subject} agrees with the recordings' own positions only if its longitudes and "
        "latitudes are swapped, so they are. | If the recordings are the ones at fault, set coordinate_order.",
        "rows-outside-crs": "{subject}: the points of these lines lie outside the area of {crs}: {lines}. | Check the "
        "CRS.",
        "not-in-table": "Not in {subject}, by station code or file name: {recordings}.",
        "rows-unmatched": "{count:row} of {subject} matched nothing: {rows}.",
        "several-rows": "{recording} matches lines {lines} of {subject}, which are at different places, so none is "
        "used. | Keep one row for it, or tell the recordings apart with a column of file names.",
        "far-from-table": "{subject} is used, but is far from the position in: {recordings}.",
        "blank-in-table": "{subject} gives no coordinates for: {recordings}.",
    }),
    Group(False, "Check the sites and their recordings. Drop, move or merge those that are not as in the field.", {
        "kept-apart": "The station code {subject} is on recordings that nothing shows to be from one place, so they "
        "are {sites:site}. | If some are one site, merge them, or give a station table that says so.",
        "kept-together": "{subject} keeps recordings that nothing shows to be from one place: {recordings}. | To part "
        "them, load their folder again and set group_by to 'station'.",
        "code-at-two-places": "{subject} has the station code {station}, but lies over {radius:g} m from that site, so "
        "it becomes site {site}. | Raise site_radius to keep such recordings together.",
        "copy": "{subject} is a copy of {original}, and is not used.",
        "same-samples": "{subject} has the same samples as {original}, and both are kept. | Drop the one that is not "
        "this site's own.",
        "same-for": "Likewise for {count} more: {files}.",
    }),
    Group(False, "If one of these is a recording that you need, export it as SAF or miniSEED.", {
        "skipped-files": "Skipped {count:file} with no recording: {files}.",
        "side-files": "Skipped {count:file} with other programs' results, logs or tables: {files}.",
        "self-tests": "Skipped {count:file} with an instrument's self-test: {files}.",
        "curve-files": "Skipped {count:file} with an H/V curve and no recording: {files}. | To map such curves, use "
        "'hvsr import-geopsy', or Import Geopsy or Grilla curves in QGIS.",
        "packed-files": "Skipped {count:file} packed in another way than zip: {files}. | Unpack any that hold "
        "recordings.",
        "spare-sensors": "Other sensors and stray pieces beside a station's main three channels are not used "
        "({labels}; in {subject}, for one). | To use another sensor, give its files alone, or set channels.",
        "not-chosen": "Skipped {count:file} without the station or the channels that were asked for: {files}.",
        "dropped-before": "Left out {count:recording} that you dropped from the survey: {files}. | To bring one back, "
        "add its files on their own.",
    }),
)  # fmt: skip
