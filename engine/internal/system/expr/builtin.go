package expr

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/turingsweep/turingsweep/internal/suggest"
)

// function is something that a formula can call.
type function struct {
	arity int
	build func(g *Graph, args []ID) ID
	// reserved says that a call means the function even if the model declares the name, as model files rely on.
	reserved bool
}

// twoOrMore is the arity of min and max.
const twoOrMore = -1

var arityWords = map[int]string{1: "one argument", 2: "two arguments", 3: "three arguments", twoOrMore: "two or more arguments"}

var functions = map[string]function{
	"sqrt": reserve(unary(Sqrt)), "abs": reserve(unary(Abs)), "exp": reserve(unary(Exp)), "log": reserve(unary(Log)),
	"tanh": reserve(unary(Tanh)), "sin": reserve(unary(Sin)), "cos": reserve(unary(Cos)),
	"ln": unary(Log), "log10": unary(Log10), "log2": unary(Log2),
	"tan": unary(Tan), "asin": unary(Asin), "acos": unary(Acos), "atan": unary(Atan), "sinh": unary(Sinh), "cosh": unary(Cosh),
	"sign": unary(Sign), "floor": unary(Floor), "heaviside": {arity: 1, build: heaviside}, "if": {arity: 3, build: conditional},
	"pow": folded(Pow, 2), "mod": folded(Mod, 2), "min": folded(Min, twoOrMore), "max": folded(Max, twoOrMore),
}

// synonyms holds the names that NumPy and R have for the same functions.
var synonyms = map[string]string{
	"arcsin": "asin", "arccos": "acos", "arctan": "atan", "power": "pow", "minimum": "min", "maximum": "max",
	"fabs": "abs", "absolute": "abs", "where": "if", "ifelse": "if",
}

func unary(op Op) function {
	return function{arity: 1, build: func(g *Graph, args []ID) ID { return g.Unary(op, args[0]) }}
}

// folded applies an operation of two operands from left to right.
func folded(op Op, arity int) function {
	return function{arity: arity, build: func(g *Graph, args []ID) ID {
		id := args[0]
		for _, arg := range args[1:] {
			id = g.Binary(op, id, arg)
		}
		return id
	}}
}

func reserve(f function) function {
	f.reserved = true
	return f
}

func heaviside(g *Graph, args []ID) ID {
	return g.Binary(Mul, g.Const(0.5), g.Binary(Add, g.Const(1), g.Unary(Sign, args[0])))
}

func conditional(g *Graph, args []ID) ID {
	return g.Binary(Add, g.Binary(When, args[0], args[1]), g.Binary(Unless, args[0], args[2]))
}

// withoutModule returns a name without a prefix such as "np.".
func withoutModule(name string) string { return name[strings.IndexByte(name, '.')+1:] }

func findFunction(name string) (function, bool) {
	name = withoutModule(name)
	if usual, ok := synonyms[name]; ok {
		name = usual
	}
	f, ok := functions[name]
	return f, ok
}

// name returns what a name stands for when no arguments follow it.
func (p *parser) name(name string) (ID, error) {
	bare := withoutModule(name)
	_, isFunction := findFunction(name)
	switch {
	case p.names.Declares(name):
	case name == "pi" && p.names.Declares("π"), name == "π" && p.names.Declares("pi"):
		return 0, fmt.Errorf("%q could be the model's own name or the number; spell the name as it is declared, or write math.pi", name)
	case bare == "pi" || name == "π":
		return p.graph.Const(math.Pi), nil
	case bare == "e" && bare != name:
		return p.graph.Const(math.E), nil
	case isFunction:
		return 0, fmt.Errorf("unknown name %[1]q; as a function it needs arguments, as in %[1]s(...)", name)
	}
	return p.names.Resolve(name)
}

// call parses the arguments of a function, whose "(" has been read.
func (p *parser) call(name string) (ID, error) {
	f, known := findFunction(name)
	var specials map[string]Special
	if more, ok := p.names.(Specials); ok {
		specials = more.Specials()
	}
	special, isSpecial := specials[withoutModule(name)]
	switch declared := p.names.Declares(name); {
	case isSpecial && !declared:
		return p.special(name, special)
	case isSpecial:
		return 0, fmt.Errorf("%[1]q is a name in this model; write %[1]s*(...) for a product, or math.%[1]s(...) for the function", name)
	case !known && (declared || name == "pi" || name == "π"):
		return 0, fmt.Errorf("%[1]q is not a function; did you mean %[1]s*(...)?", name)
	case !known:
		return 0, fmt.Errorf("unknown function %q%s", name, suggest.Function(withoutModule(name), slices.Concat(slices.Sorted(maps.Keys(functions)), slices.Sorted(maps.Keys(specials)))))
	case declared && f.arity == 1 && !f.reserved:
		return 0, fmt.Errorf("%[1]q is a name in this model; write %[1]s*(...) for a product, or math.%[1]s(...) for the function", name)
	}
	var args []ID
	for more := true; more; more = p.accept(",") {
		arg, err := p.test()
		if err != nil {
			return 0, err
		}
		args = append(args, arg)
	}
	if !p.accept(")") {
		return 0, p.unexpected(`")"`)
	}
	if len(args) != f.arity && (f.arity != twoOrMore || len(args) < 2) {
		return 0, fmt.Errorf("%s takes %s, not %d", name, arityWords[f.arity], len(args))
	}
	return f.build(p.graph, args), nil
}

func (p *parser) special(name string, f Special) (argument ID, err error) {
	layer := ""
	if f.Argument {
		if argument, err = p.test(); err != nil {
			return 0, err
		}
	}
	if f.Layered && p.accept(",") {
		if p.next.kind != nameToken {
			return 0, p.unexpected("the name of a layer")
		}
		layer = p.next.text
		p.advance()
	}
	switch {
	case p.accept(")"):
		return f.Build(argument, layer)
	case !f.Argument:
		return 0, fmt.Errorf("%[1]s takes no arguments; scale and shift it, as in 2 + 0.5*%[1]s()", name)
	}
	return 0, p.unexpected(`")"`)
}
