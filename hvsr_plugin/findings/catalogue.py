"""Every finding's code and sentence. A code is public: never rename one, nor give it another meaning.

In a sentence, `{count:window}` gives "3 windows", and what follows a bar is advice that the client's report omits.
"""

from . import about_curves, about_files, about_inversion, about_maps

GROUPS = sorted(
    (*about_curves.GROUPS, *about_files.GROUPS, *about_maps.GROUPS, *about_inversion.GROUPS),
    key=lambda group: not group.review,
)
SENTENCES = {code: sentence for group in GROUPS for code, sentence in group.sentences.items()}
FOR_REVIEW = {code for group in GROUPS if group.review for code in group.sentences}
