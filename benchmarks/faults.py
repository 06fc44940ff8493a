"""Plants faults in generated Verilog. All are in it at once, each behind its number, so one build serves for all."""

import math
import random
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

ACTIVE = "pwdpd_tb.fault"
# In steps of the engine.
MOST_PATIENCE = 150_000
SWAPS = {
    "sign": {"+": "-", "-": "+"},
    "comparison": {"<": "<=", "<=": "<", ">": ">=", ">=": ">"},
    "logic": {"&&": "||", "||": "&&", "==": "!=", "!=": "=="},
}
TOKEN = re.compile(r'"[^"]*"|[\w$\']+|<<<|>>>|<<|>>|[<>=!]=|&&|\|\||[+-]:|\S')
INDEX = r"\[(?:[^\[\]]|\[[^\]]*\])*\]"
OPENING, CLOSING = "([{", ")]}"

Likeness = tuple[str, str, str]


@dataclass
class Fault:
    kind: str
    file: str
    line: int
    change: str

    def likeness(self) -> Likeness:
        """What it has in common with its like in another core, whose numbers and folding differ."""
        return self.kind, self.file.replace("_folded", ""), re.sub(r"\d+", "", self.change).strip()


@dataclass
class Source:
    """One file, and the text to put in at its offsets."""

    name: str
    text: str
    faults: list[Fault]
    tried: set[Likeness]
    """These are not planted again."""
    insertions: list[tuple[int, str]] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.code = re.sub(r"//.*|/\*.*?\*/|\(\* .*? \*\)", lambda comment: " " * len(comment[0]), self.text)
        self.tokens = list(TOKEN.finditer(self.code, self.code.index(");")))

    def number(self, kind: str, offset: int, change: str) -> int | None:
        fault = Fault(kind, self.name, self.text.count("\n", 0, offset) + 1, change)
        if fault.likeness() in self.tried:
            return None
        self.faults.append(fault)
        return len(self.faults) - 1

    def result(self) -> str:
        text = self.text
        for offset, inserted in sorted(self.insertions, reverse=True):
            text = text[:offset] + inserted + text[offset:]
        return text

    def end_of(self, first: int) -> int:
        """The token after the expression that begins at token `first`."""
        depth = 0
        for index in range(first, len(self.tokens)):
            token = self.tokens[index][0]
            if depth == 0 and token in ",;" + CLOSING:
                return index
            depth += (token in OPENING) - (token in CLOSING)
        raise ValueError(f"{self.name}: an expression has no end")

    def expressions(self) -> Iterator[tuple[int, int]]:
        """Right-hand sides, conditions and port connections, but none that is worked out before simulation."""
        words, index = [token[0] for token in self.tokens], 2
        while index < len(words):
            word, before = words[index], words[index - 1]
            if word in ("localparam", "reg") or word.startswith("unused"):
                index = index + 1 if before == "(" else words.index(";", index)
            elif word == "(" and before == "for":
                index = self.end_of(words.index(";", words.index(";", index) + 1) + 1)
            elif word in ("=", "<=") or (word == "(" and (before == "if" or words[index - 2] == ".")):
                end = self.end_of(index + 1)
                is_static = before.isupper() or (word == "(" and words[end + 1 : end + 3] == ["begin", ":"])
                if not is_static:
                    yield index + 1, end
                index = end
            index += 1

    def operators(self, first: int, end: int) -> Iterator[re.Match[str]]:
        """Those outside of indices and replication counts."""
        index = first
        while index < end:
            token = self.tokens[index]
            is_count = token[0] == "(" and self.tokens[self.end_of(index + 1) + 1][0] == "{"
            if token[0] == "[" or is_count:
                index = self.end_of(index + 1)
            yield token
            index += 1


def swap_operators(source: Source) -> None:
    for first, end in source.expressions():
        start, stop = source.tokens[first].start(), source.tokens[end - 1].end()
        choices = ""
        for token in source.operators(first, end):
            for kind, other in [(kind, swaps[token[0]]) for kind, swaps in SWAPS.items() if token[0] in swaps]:
                changed = " ".join(
                    f"{source.code[start : token.start()]}{other}{source.code[token.end() : stop]}".split()
                )
                if (number := source.number(kind, token.start(), changed)) is not None:
                    choices += f"{ACTIVE} == {number} ? ({changed}) : "
        if choices:
            source.insertions += [(start, choices + "("), (stop, ")")]


def stick_bits(source: Source, draws: random.Random) -> None:
    """One bit of every register. It is forced between two rising edges, so nothing ever samples its true value."""
    ports_end = source.code.index(");") + 2
    declarations = r"\breg\s+(?:signed\s+)?(\[[^\]]*\])?\s*((?:(?!\b(?:input|output)\b)[^;)])*)"
    for declared in re.finditer(declarations, source.code):
        for name in re.findall(r"(?:^|,)\s*(\w+)\s*(?=[,=]|$)", declared[2]):
            if re.search(rf"\b{name}\b({INDEX})?(\s*|[^;{{(]*}}\s*)<=", source.code):
                draw, value = draws.randrange(10**6), draws.randrange(2)
                bit = f"$low({name}) + {draw} % $bits({name})" if declared[1] else "0"
                number = source.number("stuck bit", declared.start(), f"{name} at {value}, bit")
                if number is None:
                    continue
                forced = f"{name}[{bit}] <= {value};" if declared[1] else f"{name} <= {value};"
                logic = f' initial #1 if ({ACTIVE} == {number}) $display("BIT %0d", {bit});'
                logic += f" always @(negedge pwdpd_tb.aclk) if ({ACTIVE} == {number}) {forced}"
                source.insertions.append((max(ports_end, declared.end() + 1), logic))


def spoil_instances(source: Source) -> None:
    """One delay line a step too long; one cast that rounds its ties up; one that wraps."""
    for found in re.finditer(
        r"(?<!module )pwdpd_(?:folded_)?(delay|cast) #\((.*?)\)\s+(\w+) \(", source.code, re.DOTALL
    ):
        module, parameters, instance = found.groups()
        known = {name: int(value) for name, value in re.findall(r"\.(\w+)\((\d+)\)", parameters)}
        kinds = {"delay": module == "delay"}
        if module == "cast":
            # A format that is passed down from above may well round and saturate.
            kinds["tie"] = known.get("NEAREST", 1) == known.get("TIES_TO_EVEN", 1) == 1 and known.get("DROP", 1) > 0
            kept = known.get("IN_BITS", math.inf) + known.get("PAD", 0) - known.get("DROP", 0)
            kinds["saturation"] = kept > known.get("OUT_BITS", 0)
        for kind in filter(kinds.get, kinds):
            if (number := source.number(kind, found.start(), instance)) is not None:
                source.insertions.append((found.start(2), f".{kind.upper()}({number}), "))


def replaced(text: str, old: str, new: str) -> str:
    if old not in text:
        raise ValueError(f"the RTL no longer has `{old}`")
    return text.replace(old, new, 1)


def with_hooks(name: str, text: str, engine_clocks: int) -> str:
    """Lets the bench pick a fault, and gives delay lines and casts the parameters that name theirs."""
    if name == "pwdpd_tb.v":
        # A core may take far longer than any of its vectors does. Waiting that out for each fault would take hours.
        text = re.sub(
            r"(?<=PATIENCE = )\d+", lambda found: str(min(int(found[0]), MOST_PATIENCE * engine_clocks)), text
        )
        return replaced(
            text, "_tb;", '_tb; integer fault; initial if (!$value$plusargs("fault=%d", fault)) fault = -1;'
        )
    if name.endswith("_cast.v"):
        text = replaced(text, "#(", "#(parameter TIE = -2, SATURATION = -2,")
        text = replaced(text, "tie_up  = ", f"tie_up  = {ACTIVE} == TIE ? 1'b1 : ")
        return replaced(text, "<= overflow ?", f"<= overflow && {ACTIVE} != SATURATION ?")
    if name.endswith("_delay.v"):
        text = replaced(text, "#(", "#(parameter DELAY = -2,").replace("assign out ", "assign on_time ")
        text = replaced(text, ");", "); wire [BITS-1:0] on_time; reg [BITS-1:0] late;")
        late = f"always @(posedge clk) {'if (step)' if 'folded' in name else ''} late <= on_time;"
        return replaced(text, "endmodule", f"{late} assign out = {ACTIVE} == DELAY ? late : on_time; endmodule")
    return text


def plant(source: Source, draws: random.Random) -> str:
    """The file's text with its faults, which are added to `source.faults`."""
    swap_operators(source)
    stick_bits(source, draws)
    spoil_instances(source)
    return source.result()
