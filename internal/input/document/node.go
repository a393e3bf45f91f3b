// Package document reads YAML and JSON into a tree that knows where each value
// was written, so that every complaint can name its line.
package document

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/suggest"
)

// Kind is the shape of a Node.
type Kind int

// The kinds. An absent node is Null too.
const (
	Null Kind = iota
	Scalar
	List
	Map
)

// Node is a value with its origin. The reading methods accept a nil Node, which is absent.
type Node struct {
	kind     Kind
	text     string
	children []*Node
	// Key is the node's key in its parent, if that is a map.
	Key    string
	parent *Node
	source *source
	line   int
}

type source struct {
	name string
	dir  string // that paths are relative to
	flag bool   // a command-line option, which has no lines
}

// Kind returns the node's shape.
func (n *Node) Kind() Kind {
	if n == nil {
		return Null
	}
	return n.kind
}

// Given reports whether the node has a value.
func (n *Node) Given() bool { return n.Kind() != Null }

// Overridden reports whether the node comes from the command line.
func (n *Node) Overridden() bool { return n != nil && n.source.flag }

// Get returns the value of a key, or nil.
func (n *Node) Get(key string) *Node {
	if n.Kind() == Map {
		for _, child := range n.children {
			if child.Key == key {
				return child
			}
		}
	}
	return nil
}

// Path returns the dotted keys that lead to the node.
func (n *Node) Path() string {
	if n.parent == nil {
		return ""
	}
	return strings.Trim(n.parent.Path()+"."+n.Key, ".")
}

// Errorf returns an error that starts with the node's place.
func (n *Node) Errorf(format string, args ...any) error {
	place := n.source.name
	if !n.source.flag {
		place = strings.TrimSuffix(fmt.Sprintf("%s:%d: %s", place, n.line, n.Path()), ": ")
	}
	return fmt.Errorf("%s: %w", place, fmt.Errorf(format, args...))
}

// Reader takes typed values from nodes. It keeps the first error, and goes on
// with harmless values, so that callers check once for each section.
type Reader struct{ err error }

// Err returns the first error.
func (r *Reader) Err() error { return r.err }

// Keep records an error, unless there is one already. It reports whether there is still none.
func (r *Reader) Keep(err error) bool {
	if r.err == nil {
		r.err = err
	}
	return r.err == nil
}

// Fail records an error at a node.
func (r *Reader) Fail(n *Node, format string, args ...any) {
	if r.err == nil {
		r.err = n.Errorf(format, args...)
	}
}

var kindNames = map[Kind]string{Null: "nothing", Scalar: "a single value", List: "a list", Map: "keys with values"}

// is reports whether a node is given and has a kind. Another kind is an error.
func (r *Reader) is(n *Node, kind Kind) bool {
	if n.Given() && n.kind != kind {
		found := kindNames[n.kind]
		if n.kind == Scalar {
			found = fmt.Sprintf("%q", n.text)
		}
		r.Fail(n, "expected %s, but found %s", kindNames[kind], found)
	}
	return n.Kind() == kind
}

// Entries returns the values of a map, in order.
func (r *Reader) Entries(n *Node) []*Node {
	if !r.is(n, Map) {
		return nil
	}
	for _, child := range n.children {
		if !child.Given() {
			r.Fail(child, "the value is missing")
		}
	}
	return n.children
}

// Items returns the values of a list.
func (r *Reader) Items(n *Node) []*Node {
	if !r.is(n, List) {
		return nil
	}
	for _, child := range n.children {
		if !child.Given() {
			r.Fail(child, "an item is empty")
		}
	}
	return n.children
}

// Keys checks that a node is a map with no keys but the known ones.
func (r *Reader) Keys(n *Node, known ...string) {
	if !r.is(n, Map) {
		return
	}
	for _, child := range n.children {
		if slices.Contains(known, child.Key) {
			continue
		}
		hint := suggest.Hint(child.Key, known)
		switch {
		case strings.Contains(child.Key, ":"):
			hint = "; put a space after the colon"
		case !child.Given() && strings.Trim(child.Key, "0123456789eE-") == "":
			hint = "; write decimals with a point, as in 0.5"
		}
		place := *child
		place.Key = ""
		r.Fail(&place, "unknown key %q%s", child.Key, hint)
	}
}

// Need returns the value of a key that must be given.
func (r *Reader) Need(n *Node, key string) *Node {
	child := n.Get(key)
	if !child.Given() {
		r.Fail(n, "%q is missing", key)
	}
	return child
}

// Text returns a single value as it was written.
func (r *Reader) Text(n *Node, fallback string) string {
	if !r.is(n, Scalar) {
		return fallback
	}
	return n.text
}

// File returns a path, which is relative to the file that names it.
func (r *Reader) File(n *Node) string {
	path := r.Text(n, "")
	if n == nil || filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(n.source.dir, path)
}

// Choice returns one of the choices, in any letter case. The first is the default.
func (r *Reader) Choice(n *Node, choices ...string) string {
	text := strings.ToLower(r.Text(n, choices[0]))
	if !slices.Contains(choices, text) {
		r.Fail(n, "unknown value %q%s", n.text, suggest.Hint(text, choices))
		return choices[0]
	}
	return text
}

// Bool returns a switch.
func (r *Reader) Bool(n *Node, fallback bool) bool {
	switch text := r.Text(n, fmt.Sprint(fallback)); strings.ToLower(text) {
	case "true", "yes", "on":
		return true
	case "false", "no", "off":
		return false
	default:
		r.Fail(n, "expected true or false, but found %q", text)
		return fallback
	}
}

// Number returns a finite number, which may be written as a formula such as 1/6.
func (r *Reader) Number(n *Node, fallback float64) float64 {
	if !r.is(n, Scalar) {
		return fallback
	}
	v, err := engine.Number(n.text)
	if err != nil {
		r.Fail(n, "%w", err)
		return fallback
	}
	return v
}

// Positive returns a number above zero.
func (r *Reader) Positive(n *Node, fallback float64) float64 {
	v := r.Number(n, fallback)
	if n.Given() && v <= 0 {
		r.Fail(n, "must be above zero, not %g", v)
		return fallback
	}
	return v
}

// Whole returns a whole number from least to most.
func (r *Reader) Whole(n *Node, fallback, least, most int64) int64 {
	switch v := r.Number(n, float64(fallback)); {
	case !n.Given():
	case v != math.Trunc(v):
		r.Fail(n, "must be a whole number, not %s", n.text)
	case v < float64(least) || v > float64(most):
		r.Fail(n, "must be from %d to %d, not %s", least, most, n.text)
	default:
		return int64(v)
	}
	return fallback
}
