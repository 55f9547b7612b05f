"""CSS variables, which resvg does not know. Each element's style is worked out here, and written into it."""

import contextlib
from collections.abc import Callable, Iterable, Iterator
from typing import Any
from xml.etree.ElementTree import Element, SubElement

import cssselect2
import tinycss2

from viewer.core.errors import ViewerError

Tokens = list[Any]  # a value, as tinycss2 parses it
Style = dict[str, Tokens]  # by property
Variables = dict[str, str]

_LINKS = ("href", "{http://www.w3.org/1999/xlink}href")
_GEOMETRY = {"x", "y", "width", "height", "cx", "cy", "r", "rx", "ry"}  # resvg reads these only as attributes
_OUR_MEDIA = {"all", "screen", "(prefers-color-scheme:light)"}  # written without spaces
# A variable may use another twice, and a <use> may lead to two more, so either can double at each step.
_LONGEST_VALUE = 1 << 20  # characters
_MOST_COPIES = 100_000  # elements


class _UndefinedError(Exception):
    """A value uses a variable that has no value, and gives no fallback."""


def resolve_variables(root: Element) -> None:
    """Replace the style sheets by each element's own `style`, in which no `var()` is left."""
    _Resolver(root).run()


class _Resolver:
    def __init__(self, root: Element) -> None:
        self._root = root
        self._styles = _cascade(root)
        self._by_id = {element.get("id"): element for element in root.iter()}
        self._copies = Element(root.tag.removesuffix("svg") + "defs")
        self._copy_ids: dict[tuple[Element, frozenset[tuple[str, str]]], str] = {}
        self._copied = 0
        # The links as they were, since each element's own is changed to lead to a copy.
        self._targets = {element: self._target(element) for element in root.iter()}

    def run(self) -> None:
        self._resolve(self._root, self._root, {})
        self._root.append(self._copies)

    def _target(self, element: Element) -> Element | None:
        if element.tag.rpartition("}")[2] != "use":
            return None
        links = (element.get(name, "").strip() for name in _LINKS)
        return next((self._by_id.get(link[1:]) for link in links if link.startswith("#")), None)

    def _resolve(self, original: Element, result: Element, inherited: Variables) -> None:
        """Write the styles of `original` and its descendants into `result`, which is it or a copy of it."""
        style = self._styles[original]
        variables = _with_own_variables(inherited, style)
        declarations = []
        for name, tokens in style.items():
            if name.startswith("--"):
                continue
            try:
                value = _substituted(tokens, variables.get)
            except _UndefinedError:
                result.attrib.pop(name, None)  # CSS treats the property as if it had not been set.
                continue
            declarations.append(f"{name}:{value}")
            if name in _GEOMETRY:
                result.set(name, value)
        result.set("style", ";".join(declarations))
        if (target := self._targets[original]) is not None:
            result.attrib.pop(_LINKS[1], None)
            result.set("href", f"#{self._copy_of(target, variables)}")
        for child, child_result in zip(original, result, strict=True):
            self._resolve(child, child_result, variables)

    def _copy_of(self, target: Element, variables: Variables) -> str:
        """The id of a copy with these variables. What a <use> shows inherits from it, as icons rely on."""
        key = target, frozenset(variables.items())
        if key not in self._copy_ids:
            self._copy_ids[key] = f"ddtview-copy-{len(self._copy_ids)}"
            copy = self._copy(target, self._copies)
            copy.set("id", self._copy_ids[key])
            self._resolve(target, copy, variables)
        return self._copy_ids[key]

    def _copy(self, element: Element, parent: Element) -> Element:
        self._copied += 1
        if self._copied > _MOST_COPIES:
            raise ViewerError(f"it repeats over {_MOST_COPIES:,} elements with different CSS variables")
        copy = SubElement(parent, element.tag, {key: value for key, value in element.items() if key != "id"})
        copy.text, copy.tail = element.text, element.tail
        for child in element:
            self._copy(child, copy)
        return copy


def _cascade(root: Element) -> dict[Element, Style]:
    """The declarations that win for each element. The style sheets are emptied."""
    matcher = cssselect2.Matcher()
    for sheet in root.iterfind(".//{*}style"):
        for rule in _rules(tinycss2.parse_stylesheet(sheet.text or "")):
            try:
                selectors = cssselect2.compile_selector_list(rule.prelude)
            except cssselect2.SelectorError:
                continue  # Browsers skip such a rule too.
            for selector in selectors:
                matcher.add_selector(selector, _declarations(rule.content))
        sheet.text = ""
    styles = {}
    for wrapper in cssselect2.ElementWrapper.from_xml_root(root).iter_subtree():
        element = wrapper.etree_element
        # From the weakest to the strongest: attributes, rules, the element's own style, then "!important".
        style = {
            name: tinycss2.parse_component_value_list(value)
            for name, value in element.items()
            if "var(" in value or "light-dark(" in value
            if name != "style" and name not in _LINKS
        }
        declarations = [each for *_, pseudo, rule in matcher.match(wrapper) if not pseudo for each in rule]
        declarations += _declarations(element.get("style", ""))
        for each in sorted(declarations, key=lambda declaration: declaration.important):
            style[each.name if each.name.startswith("--") else each.lower_name] = each.value
        styles[element] = style
    return styles


def _rules(nodes: Iterable[Any]) -> Iterator[Any]:
    """The rules that hold on a screen with a light theme."""
    for node in nodes:
        if node.type == "qualified-rule":
            yield node
        elif node.type == "at-rule" and node.lower_at_keyword == "media" and node.content:
            queries = "".join(tinycss2.serialize(node.prelude).lower().split()).split(",")
            if _OUR_MEDIA.intersection(queries):
                yield from _rules(tinycss2.parse_rule_list(node.content))


def _declarations(block: str | Tokens) -> list[Any]:
    return [node for node in tinycss2.parse_blocks_contents(block) if node.type == "declaration"]


def _with_own_variables(inherited: Variables, style: Style) -> Variables:
    """The variables in force on an element. Its own may use each other, in any order but not in a circle."""
    own = {name: tokens for name, tokens in style.items() if name.startswith("--")}
    if not own:
        return inherited
    variables = {name: value for name, value in inherited.items() if name not in own}

    def value_of(name: str) -> str | None:
        if name in own:  # Taking it out first makes a circle end in an undefined variable.
            with contextlib.suppress(_UndefinedError):
                variables[name] = _substituted(own.pop(name), value_of)
        return variables.get(name)

    for name in list(own):
        value_of(name)
    return variables


def _substituted(tokens: Tokens, value_of: Callable[[str], str | None]) -> str:
    """The value as text, with each `var()` filled in, and the light colour of each `light-dark()`."""
    parts = []
    length = 0
    for token in tokens:
        if token.type == "comment":
            continue
        parts.append(_function(token, value_of) if token.type == "function" else token.serialize())
        length += len(parts[-1])
        if length > _LONGEST_VALUE:
            raise ViewerError("one of its CSS variables grows without bound")
    return "".join(parts).strip()


def _function(token: Any, value_of: Callable[[str], str | None]) -> str:
    arguments = token.arguments
    comma = arguments.index(",") if "," in arguments else len(arguments)
    first, rest = arguments[:comma], arguments[comma + 1 :]
    if token.lower_name == "light-dark":
        return _substituted(first, value_of)
    if token.lower_name != "var":
        return f"{token.name}({_substituted(arguments, value_of)})"
    if (value := value_of(_substituted(first, value_of))) is not None:
        return value
    if not rest:
        raise _UndefinedError
    return _substituted(rest, value_of)
