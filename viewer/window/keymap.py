"""The features' actions under a person's settings: which action each key has, and which keys each action."""

from collections.abc import Iterable, Mapping

from viewer.core.errors import UsageError, ViewerError, check_choice
from viewer.window.actions import Action, Group, Topic
from viewer.window.settings.chords import Chord, Key, MouseButton, parse_chord
from viewer.window.settings.values import Settings

_MOUSE_WORDS: dict[str, str] = {
    MouseButton.LEFT: "click",
    MouseButton.MIDDLE: "middle click",
    MouseButton.RIGHT: "right click",
    MouseButton.BACK: "back button",
    MouseButton.FORWARD: "forward button",
    MouseButton.DOUBLE_CLICK: "double click",
    MouseButton.WHEEL_UP: "wheel up",
    MouseButton.WHEEL_DOWN: "wheel down",
    MouseButton.WHEEL_LEFT: "wheel left",
    MouseButton.WHEEL_RIGHT: "wheel right",
}


class Keymap:
    def __init__(self, groups: Iterable[Group], chords: Mapping[str, tuple[Chord, ...]]) -> None:
        topics = list(Topic)
        self.groups = sorted(
            (group for group in groups if group.actions), key=lambda g: topics.index(g.topic)
        )
        self.actions = {action.name: action for group in self.groups for action in group.actions}
        self.bound = {
            chord: action for name, action in self.actions.items() for chord in chords.get(name, ())
        }
        self._chords = chords

    @classmethod
    def of(cls, groups: list[Group], settings: Settings) -> "Keymap":
        """The keymap for these actions. A key that the settings give to one action is taken from any other.

        Raises ViewerError if the settings name an unknown action.
        """
        actions = {action.name: action for group in groups for action in group.actions}
        for name in settings.keys:
            try:
                check_choice("action", name, actions)
            except UsageError as error:
                raise ViewerError(f"{settings.file}: keys: {error}") from error
        chosen = settings.chosen_keys
        taken = {chord for chords in chosen.values() for chord in chords}
        usual = {
            name: tuple(chord for chord in map(parse_chord, action.keys.split()) if chord not in taken)
            for name, action in actions.items()
        }
        return cls(groups, usual | chosen)

    def for_screen(self, own: Group) -> "Keymap":
        """For a Screen: the actions that work anywhere, and its own, which take their namesakes' keys."""
        shared = (Group(g.topic, *(action for action in g.actions if action.anywhere)) for g in self.groups)
        return Keymap([own, *shared], self._chords)

    def action(self, chord: Chord) -> Action | None:
        """The chord's action. A Shift or Alt that means nothing is overlooked, so that Q quits too."""
        is_letter = len(chord.key) == 1 and chord.key.isalpha()
        belongs_to_desktop = chord.alt and chord.key in (Key.TAB, Key.SPACE)
        if chord in self.bound or belongs_to_desktop or ((chord.ctrl or chord.alt) and is_letter):
            return self.bound.get(chord)
        if len(chord.key) == 1:
            near = self.bound.get(chord._replace(key=chord.key.lower(), shift=False))
        else:
            near = self.bound.get(Chord(chord.key, chord.ctrl and not chord.alt))
        return None if near is None or near.exact else near

    def keys(self, name: str) -> list[str]:
        """An action's keys and buttons, as people read them. There are none for an action that is absent."""
        chords = self._chords.get(name, ()) if name in self.actions else ()
        return [str(chord._replace(key=_MOUSE_WORDS.get(chord.key, chord.key))) for chord in chords]

    def first_key(self, name: str) -> str:
        return next(iter(self.keys(name)), "")

    def by_topic(self) -> dict[Topic, list[Group]]:
        topics: dict[Topic, list[Group]] = {}
        for group in self.groups:
            topics.setdefault(group.topic, []).append(group)
        return topics

    def markdown(self) -> str:
        """The table in docs/keys.md."""
        lines = ["| menu | keys | action | name in the settings |", "|---|---|---|---|"]
        for topic, groups in self.by_topic().items():
            rows = [
                (" ".join(f"`{key}`" for key in self.keys(action.name)), action.label, f"`{action.name}`")
                for group in groups
                for action in group.actions
                if action.in_manual
            ]
            rows += [(f"`{each.inputs}`", each.label, "") for group in groups for each in group.gestures]
            for number, row in enumerate(rows):
                lines.append(f"| {'' if number else ' > '.join(topic.value)} | {' | '.join(row)} |")
        return "\n".join(lines)
