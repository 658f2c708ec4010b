"""The Ground tab: a site's models, and one to shape by hand."""
