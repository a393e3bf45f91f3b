package expr

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// Bounds on a formula, so that a malformed one cannot exhaust the stack.
const (
	maxDepth  = 200
	maxLength = 20_000
)

// Names is what a formula may refer to.
type Names interface {
	// Declares reports whether a name is the user's own, and so hides a built-in one.
	Declares(name string) bool
	// Resolve returns what a name stands for, or says that it is unknown.
	Resolve(name string) (ID, error)
}

// Special is a function that only some formulas have. It takes no argument or one, and then perhaps the name of a layer.
type Special struct {
	Argument, Layered bool
	Build             func(argument ID, layer string) (ID, error)
}

// Specials is Names with further functions.
type Specials interface{ Specials() map[string]Special }

// Parse adds a formula to the graph.
//
//	formula = test [";"]
//	test    = sum [("<" | "<=" | ">" | ">=" | "==" | "!=") sum]
//	sum     = product {("+" | "-") product}
//	product = signed {("*" | "/") signed}
//	signed  = ("+" | "-") signed | atom ["^" signed | superscript]
//	atom    = number | name | name "(" test {"," test} ")" | "(" test ")"
func (g *Graph) Parse(text string, names Names) (ID, error) {
	if len(text) > maxLength {
		return 0, fmt.Errorf("the formula is longer than %d characters", maxLength)
	}
	p := &parser{graph: g, names: names, rest: spellings.Replace(strings.TrimSuffix(strings.TrimSpace(text), ";"))}
	p.advance()
	if p.next.kind == endToken {
		return 0, errors.New("the formula is empty")
	}
	id, err := p.test()
	if err == nil && p.next.kind != endToken {
		err = p.unexpected("an operator")
	}
	return id, err
}

type parser struct {
	graph      *Graph
	names      Names
	last, next token
	rest       string
	depth      int
}

func (p *parser) advance() {
	p.last = p.next
	p.next, p.rest = scan(p.rest)
}

func (p *parser) accept(symbol string) bool {
	if p.next != (token{symbolToken, symbol}) {
		return false
	}
	p.advance()
	return true
}

func (p *parser) unexpected(wanted string) error {
	operandEnded := p.last.kind == numberToken || p.last.kind == nameToken || p.last.kind == superscriptToken || p.last.text == ")"
	switch {
	case p.next.kind == endToken:
		return fmt.Errorf("the formula ends where %s should follow", wanted)
	case p.next.text == "=":
		return errors.New(`unexpected "="; give only the right-hand side, and write == to compare`)
	case p.next.text == "&" || p.next.text == "|":
		return fmt.Errorf(`unexpected %q; write (a < b)*(c < d) for "and", and max(a < b, c < d) for "or"`, p.next.text)
	case operandEnded && (p.next.kind == numberToken || p.next.kind == nameToken || p.next.text == "("):
		return fmt.Errorf("an operator is missing before %q; did you mean %s*%s?", p.next.text, p.last.text, p.next.text)
	case p.last.kind == numberToken && p.next.text == ",":
		return errors.New(`unexpected ","; write decimals with a point, as in 0.5`)
	}
	return fmt.Errorf("found %q where %s should be", p.next.text, wanted)
}

var (
	sumOps     = map[string]Op{"+": Add, "-": Sub}
	productOps = map[string]Op{"*": Mul, "/": Div}
)

// comparisons gives each operator as an operation, perhaps with its operands swapped or its result negated.
var comparisons = map[string]struct {
	op               Op
	swapped, negated bool
}{
	"<": {op: Less}, "<=": {op: LessEqual}, "==": {op: Equal},
	">": {op: Less, swapped: true}, ">=": {op: LessEqual, swapped: true}, "!=": {op: Equal, negated: true},
}

func (p *parser) test() (ID, error) {
	left, err := p.sum()
	first := p.next.text
	comparison, ok := comparisons[first]
	if err != nil || !ok {
		return left, err
	}
	p.advance()
	right, err := p.sum()
	if err != nil {
		return 0, err
	}
	// Python reads a chain as both comparisons, and C and MATLAB compare the first one's result.
	if _, chained := comparisons[p.next.text]; chained {
		return 0, fmt.Errorf("comparisons cannot be chained; for a %[1]s b %[2]s c, write (a %[1]s b)*(b %[2]s c)", first, p.next.text)
	}
	if comparison.swapped {
		left, right = right, left
	}
	id := p.graph.Binary(comparison.op, left, right)
	if comparison.negated {
		id = p.graph.Binary(Sub, p.graph.Const(1), id)
	}
	return id, nil
}

func (p *parser) sum() (ID, error)     { return p.chain(sumOps, p.product) }
func (p *parser) product() (ID, error) { return p.chain(productOps, p.signed) }

// chain parses operands joined by operators that bind to the left.
func (p *parser) chain(ops map[string]Op, operand func() (ID, error)) (ID, error) {
	left, err := operand()
	for err == nil {
		op, ok := ops[p.next.text]
		if !ok {
			break
		}
		p.advance()
		var right ID
		if right, err = operand(); err == nil {
			left = p.graph.Binary(op, left, right)
		}
	}
	return left, err
}

func (p *parser) signed() (ID, error) {
	if p.depth++; p.depth > maxDepth {
		return 0, fmt.Errorf("the formula is nested more than %d deep", maxDepth)
	}
	defer func() { p.depth-- }()
	if p.accept("+") {
		return p.signed()
	}
	if p.accept("-") {
		id, err := p.signed()
		if err != nil {
			return 0, err
		}
		return p.graph.Unary(Neg, id), nil
	}
	base, err := p.atom()
	if err == nil && p.next.kind == superscriptToken {
		p.advance()
		power, err := p.number(superscripts.Replace(p.last.text))
		if err != nil {
			return 0, err
		}
		return p.graph.Binary(Pow, base, power), nil
	}
	if err != nil || !p.accept("^") {
		return base, err
	}
	power, err := p.signed()
	if err != nil {
		return 0, err
	}
	return p.graph.Binary(Pow, base, power), nil
}

func (p *parser) number(text string) (ID, error) {
	v, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return 0, fmt.Errorf("%s is too large a number", text)
	}
	return p.graph.Const(v), nil
}

func (p *parser) atom() (ID, error) {
	switch t := p.next; {
	case t.kind == numberToken:
		p.advance()
		return p.number(t.text)
	case t.kind == nameToken:
		p.advance()
		if p.accept("(") {
			return p.call(t.text)
		}
		return p.name(t.text)
	case p.accept("("):
		id, err := p.test()
		if err == nil && !p.accept(")") {
			err = p.unexpected(`")"`)
		}
		return id, err
	}
	return 0, p.unexpected("a number or a name")
}
