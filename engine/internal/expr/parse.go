package expr

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/turingsweep/turingsweep/internal/suggest"
)

// Bounds on a formula, so that a malformed one cannot exhaust the stack.
const (
	maxDepth  = 200
	maxLength = 20_000
)

var functions = map[string]Op{
	"sqrt": Sqrt, "abs": Abs, "exp": Exp, "log": Log, "tanh": Tanh, "sin": Sin, "cos": Cos, "min": Min, "max": Max,
}

// Parse adds a formula to the graph. It calls resolve for each name.
//
//	sum     = product {("+" | "-") product}
//	product = signed {("*" | "/") signed}
//	signed  = ("+" | "-") signed | atom ["^" signed]
//	atom    = number | name | name "(" sum {"," sum} ")" | "(" sum ")"
func (g *Graph) Parse(text string, resolve func(name string) (ID, error)) (ID, error) {
	if len(text) > maxLength {
		return 0, fmt.Errorf("the formula is longer than %d characters", maxLength)
	}
	p := &parser{graph: g, resolve: resolve, rest: spellings.Replace(text)}
	p.advance()
	if p.next.kind == endToken {
		return 0, errors.New("the formula is empty")
	}
	id, err := p.sum()
	if err == nil && p.next.kind != endToken {
		err = p.unexpected("an operator")
	}
	return id, err
}

type parser struct {
	graph      *Graph
	resolve    func(string) (ID, error)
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
	operandEnded := p.last.kind == numberToken || p.last.kind == nameToken || p.last.text == ")"
	switch {
	case p.next.kind == endToken:
		return fmt.Errorf("the formula ends where %s should follow", wanted)
	case operandEnded && (p.next.kind != symbolToken || p.next.text == "("):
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
	if err != nil || !p.accept("^") {
		return base, err
	}
	power, err := p.signed()
	if err != nil {
		return 0, err
	}
	return p.graph.Binary(Pow, base, power), nil
}

func (p *parser) atom() (ID, error) {
	switch t := p.next; {
	case t.kind == numberToken:
		p.advance()
		v, err := strconv.ParseFloat(t.text, 64)
		if err != nil {
			return 0, fmt.Errorf("%s is too large a number", t.text)
		}
		return p.graph.Const(v), nil
	case t.kind == nameToken:
		p.advance()
		if p.accept("(") {
			return p.call(t.text)
		}
		return p.resolve(t.text)
	case p.accept("("):
		id, err := p.sum()
		if err == nil && !p.accept(")") {
			err = p.unexpected(`")"`)
		}
		return id, err
	}
	return 0, p.unexpected("a number or a name")
}

func (p *parser) call(name string) (ID, error) {
	op, ok := functions[name]
	if !ok {
		if _, err := p.resolve(name); err == nil {
			return 0, fmt.Errorf("%q is not a function; did you mean %s*(...)?", name, name)
		}
		return 0, fmt.Errorf("unknown function %q%s", name, suggest.Hint(name, slices.Sorted(maps.Keys(functions))))
	}
	var args []ID
	for more := true; more; more = p.accept(",") {
		arg, err := p.sum()
		if err != nil {
			return 0, err
		}
		args = append(args, arg)
	}
	switch {
	case !p.accept(")"):
		return 0, p.unexpected(`")"`)
	case op < Add && len(args) != 1:
		return 0, fmt.Errorf("%s takes one argument, not %d", name, len(args))
	case op < Add:
		return p.graph.Unary(op, args[0]), nil
	case len(args) < 2:
		return 0, fmt.Errorf("%s takes two or more arguments", name)
	}
	id := args[0]
	for _, arg := range args[1:] {
		id = p.graph.Binary(op, id, arg)
	}
	return id, nil
}
