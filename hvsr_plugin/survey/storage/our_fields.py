"""The fields of `sites` that the plugin writes. Any other is the user's own."""

from .ground_fields import GROUND_COLUMNS
from .ratio_results import RATIO_COLUMNS
from .schema import SITE_COLUMNS

OUR_FIELDS = frozenset(column.name for column in (*SITE_COLUMNS, *GROUND_COLUMNS, *RATIO_COLUMNS))
