"""Every finding's code and sentence. A code is public: never rename one, nor give it another meaning.

In a sentence, `{count:window}` gives "3 windows", and what follows a bar is advice that the client's report omits.
"""

from . import about_curves, about_files, about_ground, about_inversion, about_maps

_FILES = (about_curves, about_files, about_maps, about_inversion, about_ground)
GROUPS = sorted((group for file in _FILES for group in file.GROUPS), key=lambda group: not group.review)
SENTENCES = {code: sentence for group in GROUPS for code, sentence in group.sentences.items()}
FOR_REVIEW = {code for group in GROUPS if group.review for code in group.sentences}
