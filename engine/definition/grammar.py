"""The syntax of a constraint: text to a tree, or an error at its place."""

import re
from functools import cache

from lark import Lark, Token, Tree, UnexpectedCharacters, UnexpectedInput, UnexpectedToken

from facetwise.engine import limits
from facetwise.engine.errors import quoted

# Numbers and conditions share one grammar, since either can stand in brackets. The reader tells them apart.
# `else` can also stand where a name does, since stored constraints may name a variable so.
GRAMMAR = r"""
?start: formula
?formula: "if" disjunction "then" formula -> implication
        | "if" disjunction "then" formula ELSE formula -> alternative
        | disjunction
?disjunction: conjunction ("or" conjunction)*
?conjunction: negation ("and" negation)*
?negation: "not" negation -> negated
         | comparison
?comparison: sum
           | sum (COMPARE sum)+ -> chain
           | sum "in" list -> member
           | sum "not" "in" list -> non_member
list: "[" sum ("," sum)* "]"
?sum: product (ADD product)*
?product: signed (MULTIPLY signed)*
?signed: ADD signed -> sign
       | power
?power: atom (POWER signed)?
?atom: NUMBER | NAME | ELSE | BACKTICKED | LABEL
     | NAME "(" formula ("," formula)* ")" -> call
     | "(" formula ")"

COMPARE: /<=|>=|==|!=|[<>=≤≥≠]/
ADD: /[-+−]/
MULTIPLY: /[*×·\/÷]/
POWER.2: /\^|\*\*/
ELSE: "else"
NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?/
NAME: /[^\W\d]\w*/
BACKTICKED: /`([^`]|``)*`/
LABEL: /"([^"\\]|\\[\s\S])*"/ | /'([^'\\]|\\[\s\S])*'/ | /“[^”]*”/
%ignore /\s+/
"""

Node = Tree[Token] | Token

KEYWORDS = frozenset(("if", "then", "else", "and", "or", "not", "in"))


class ConstraintError(Exception):
    def __init__(self, message: str, position: int) -> None:
        super().__init__(message)
        self.position = position


@cache
def _parser() -> Lark:
    return Lark(GRAMMAR, parser="lalr", lexer="basic")


def place(node: Node) -> int:
    """The offset of a node's first name, number or sign."""
    while isinstance(node, Tree):
        node = node.children[0]
    return node.start_pos or 0


def parse_tree(text: str) -> Node:
    if not text.strip():
        raise ConstraintError("is empty", 0)
    if len(text) > limits.MAX_CONSTRAINT_LENGTH:
        raise ConstraintError(f"is longer than the limit of {limits.MAX_CONSTRAINT_LENGTH:,} characters", 0)
    try:
        tree: Node = _parser().parse(text)
    except UnexpectedInput as error:
        raise _explain(error, text) from None
    level = [tree]
    for _ in range(limits.MAX_NESTING + 1):
        level = [child for node in level if isinstance(node, Tree) for child in node.children]
    if level:
        raise ConstraintError(f"is nested deeper than the limit of {limits.MAX_NESTING} levels", place(level[0]))
    return tree


def _explain(error: UnexpectedInput, text: str) -> ConstraintError:
    position = error.pos_in_stream or 0
    if isinstance(error, UnexpectedCharacters):
        character = text[position]
        if character in "\"'`“":
            return ConstraintError(f"the quote {character} is never closed", position)
        advice = "Write and, or, not as words" if character in "&|!" else "Put a name that holds it in `backticks`"
        advice += ", and write |x| as abs(x)" * (character == "|")
        return ConstraintError(f"{quoted(character)} cannot stand here. {advice}", position)
    if not isinstance(error, UnexpectedToken) or error.token.type == "$END":
        missing = "a bracket is never closed" if text.count("(") > text.count(")") else "something is missing"
        return ConstraintError(f"ends too soon: {missing}", len(text.rstrip()))
    advice = ""
    if error.token.startswith(("²", "³")):
        advice = ". Write a power with ^, such as r^2"
    elif error.token.type == "ELSE":
        advice = ". Write: if … then … else …"
    elif error.token.type in ("NAME", "NUMBER", "BACKTICKED", "LPAR"):
        advice = ". Write * to multiply, and put a name with spaces in `backticks`"
    elif error.token.type == "COMMA":
        advice = ". Write decimals with a point, and one constraint at a time"
    return ConstraintError(f"{quoted(error.token)} was not expected here{advice}", position)


def write_name(name: str) -> str:
    """A variable's name as it stands in a constraint."""
    is_plain = re.fullmatch(r"[^\W\d]\w*", name) and name not in {*KEYWORDS, "count"}
    return name if is_plain else "`" + name.replace("`", "``") + "`"
