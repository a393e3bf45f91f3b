package document

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"go.yaml.in/yaml/v3"
)

// maxAliased bounds the values that aliases may add, since they can multiply.
const maxAliased = 100_000

// Parse reads a document. Paths in it are relative to dir.
func Parse(name, dir, text string) (*Node, error) { return parse(&source{name: name, dir: dir}, text) }

var yamlError = regexp.MustCompile(`^yaml: (?:line (\d+): )?`)

func parse(from *source, text string) (*Node, error) {
	var root, extra yaml.Node
	decoder := yaml.NewDecoder(strings.NewReader(text))
	err := decoder.Decode(&root)
	if errors.Is(err, io.EOF) {
		return &Node{source: from, line: 1}, nil
	}
	if err == nil {
		if err = decoder.Decode(&extra); errors.Is(err, io.EOF) || err == nil && extra.Content[0].Tag == "!!null" {
			return (&converter{source: from}).convert(root.Content[0], nil, "", false)
		} else if err == nil {
			err = fmt.Errorf("yaml: line %d: a second document starts here", extra.Line)
		}
	}
	place, problem := from.name, err.Error()
	if match := yamlError.FindStringSubmatch(problem); match != nil {
		if problem = problem[len(match[0]):]; !from.flag {
			place += ":" + cmp.Or(match[1], "1")
		}
	}
	if strings.Contains(problem, "cannot start any token") && strings.Contains(text, "\t") {
		problem += "; indent with spaces, not tabs"
	}
	return nil, fmt.Errorf("%s: not valid YAML: %s", place, problem)
}

type converter struct {
	source  *source
	aliased int
}

func (c *converter) convert(y *yaml.Node, parent *Node, key string, inAlias bool) (*Node, error) {
	n := &Node{Key: key, parent: parent, source: c.source, line: y.Line}
	if y.Kind == yaml.AliasNode {
		y, inAlias = y.Alias, true
	}
	if inAlias {
		if c.aliased++; c.aliased > maxAliased {
			return nil, fmt.Errorf("%s:%d: aliases expand to more than %d values", c.source.name, y.Line, maxAliased)
		}
	}
	switch y.Kind {
	case yaml.SequenceNode:
		if n.kind = List; hasDecimalComma(y) {
			return nil, n.Errorf("some commas here have a space after them and some do not; write decimals with a point, as in 0.5")
		}
		for _, item := range y.Content {
			child, err := c.convert(item, n, "", inAlias)
			if err != nil {
				return nil, err
			}
			n.children = append(n.children, child)
		}
	case yaml.MappingNode:
		n.kind = Map
		return n, c.convertEntries(y.Content, n, inAlias)
	default:
		if y.Tag != "!!null" {
			n.kind, n.text = Scalar, y.Value
		}
	}
	return n, nil
}

// hasDecimalComma reports a list such as [0,1, 0,2], which YAML reads as four whole numbers.
func hasDecimalComma(list *yaml.Node) bool {
	tight, spaced := false, false
	for i := 1; i < len(list.Content) && list.Style == yaml.FlowStyle; i++ {
		a, b := list.Content[i-1], list.Content[i]
		if strings.Trim(a.Value, "-0123456789") != "" || a.Kind != yaml.ScalarNode || a.Style != 0 {
			return false
		}
		if a.Line == b.Line && b.Column == a.Column+len(a.Value)+1 {
			tight = true
		} else if a.Line == b.Line {
			spaced = true
		}
	}
	return tight && spaced
}

func (c *converter) convertEntries(content []*yaml.Node, n *Node, inAlias bool) error {
	lines := map[string]int{}
	for i := 0; i < len(content); i += 2 {
		key := content[i]
		child, err := c.convert(content[i+1], n, key.Value, inAlias)
		if err != nil {
			return err
		}
		child.line = key.Line
		if key.Kind != yaml.ScalarNode {
			return child.Errorf("a key must be a name")
		}
		if first, seen := lines[key.Value]; seen {
			return child.Errorf("the key is given twice; first on line %d", first)
		}
		lines[key.Value] = key.Line
		n.children = append(n.children, child)
	}
	return nil
}
