"""The findings about files, tables and positions."""

from .group import Group

GROUPS = (
    Group(True, "Look at the traces. Reject the windows that are touched, or copy the file again.", {
        "clipped": "{subject}: the {component} component is clipped: {count} samples lie at its limit. Keep windows off"
        " them, or record again with a lower gain.",
        "uneven-times": "{subject}: its times are unevenly spaced, and are read as even. High frequencies suffer.",
        "bad-checksum": "{subject}: the checksum of {channel} is wrong, so its samples may be damaged.",
        "failed-check": "{subject}: its records fail their own check, and may be damaged.",
        "unverified-records": "{subject}: {count} of its {total} records fail their own check, and may be damaged.",
        "curve-cut-short": "It has {found} of the {expected:g} frequencies that its log gives, and may be cut short.",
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
        "times-go-back": "{subject}: its times go back in {count} places, which count as gaps.",
        "wrong-count": "{subject}: {what} is {declared}, but {found} complete samples were found and read.",
        "empty-rows": "{count} of its rows have no value, and are left out.",
    }),
    Group(False, "If the field notes say otherwise, load the file again with the reading option that says so.", {
        "day-first": "{subject}: its start, {text!r}, is read with the day before the month.",
        "bad-start": "{subject}: its start, {text!r}, is not a date and time, and is not used.",
        "spare-channels": "{subject}: {used} are used, and not {unused}. Set channels to choose.",
        "north-assumed": "{subject}: {cause}, so {north} is taken as north and {east} as east. Results by direction "
        "depend on that: set orientation (--orientation) to the first one's azimuth.",
        "first-sensor": "{subject} has {count} channels, and the first three are read as Z, N and E. For another "
        "sensor's, set columns (--columns), such as _,_,_,Z,N,E.",
        "order-from-ending": "{subject}: its columns are taken as Z, E and N, from its ending. If not, set columns.",
        "odd-labels": "{subject}: its channels are labelled {labels}, and are read as V, N and E.",
        "first-is-north": "{subject}: of its channels {labels}, the first horizontal is taken as north.",
        "east-first": "{subject}: its east column comes before its north one, and NORTH_ROT ({azimuth:g}) is taken as "
        "the azimuth of the {meant} one. If that is wrong, set orientation (--orientation) to the north one's.",
        "several-stations": "{subject} holds stations {stations}. Set station (--station) to read one.",
        "order-assumed": "{subject}: {what}",
    }),
    Group(False, "Check the site on the map. Give a station table, or move it with the pin.", {
        "bad-position": "{subject}: its latitude and longitude ({texts}) are no position, and are unused.",
        "bad-saf-position": "{subject}: STA_X and STA_Y ({texts}) are not {unit}, and are unused. Give its position in "
        "a station table.",
        "longitude-first": "{subject}: STA_X cannot be a latitude, so it is read as the longitude.",
        "local-coordinates": "{subject} has local coordinates. Give their projected CRS (--crs) to use them.",
        "outside-crs": "{subject} lies outside the area of {crs}. Check the CRS.",
        "stray": "{subject} is far away: {distance}. {guess}",
        "no-position": "It has no coordinates, so it is not on the map. | To place it, load its folder again with a "
        "station table (--stations), click the map in the workbench, or run 'hvsr place'.",
    }),
)  # fmt: skip
