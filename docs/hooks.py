"""For MkDocs: ends the API page with the docstring of every public name."""

import inspect

import netdecomp as nd

PACKAGES = (nd, nd.congest, nd.protocols, nd.mpi, nd.generators)


def on_page_markdown(markdown, page, **_):
    if page.file.name != "api":
        return markdown
    for package in PACKAGES:
        markdown += f"\n\n## {package.__name__}\n"
        for name in package.__all__:
            value = getattr(package, name)
            if inspect.isclass(value) or inspect.isfunction(value):
                options = f"    options:\n      heading: {name}\n      toc_label: {name}\n"
                markdown += f"\n::: {value.__module__}.{value.__name__}\n{options}"
    return markdown
