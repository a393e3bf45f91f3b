package netfile

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/turingsweep/turingsweep/internal/input/tabular"
)

// foreignFormats are not read, and must not pass for tables. The content of some looks like one, so that the format option overrules it.
var foreignFormats = []struct {
	name, extension string
	recognise       func(text string) bool
	tabular         bool
	wayOut          string
}{
	{"GeoJSON", "", regexp.MustCompile(`^\s*\{[\s\S]*"Feature(Collection)?"`).MatchString, false,
		"export its points as CSV, as with ogr2ogr -f CSV -lco GEOMETRY=AS_XY"},
	{"JSON", "", regexp.MustCompile(`^\s*[{\[]\s*["\[{]`).MatchString, false, "save it as GraphML or as an edge list"},
	{"DOT", "", regexp.MustCompile(`^(?i)(\s|//.*|#.*|/\*[\s\S]*?\*/)*(strict\s+)?(di)?graph\b[^\n,;]*\s*\{`).MatchString, false, "convert it to GML, as with Graphviz's gv2gml"},
	{"UCINET DL", "", regexp.MustCompile(`^(?i)\s*dl[\s,]+n\s*=`).MatchString, false, "export it for Pajek"},
	{"GDF", "", regexp.MustCompile(`^(?i)\s*nodedef>`).MatchString, false, "export it from Gephi as GEXF or GraphML"},
	{"TGF", ".tgf", isTGF, true, "save it from yEd as GraphML"},
	{"LGL", ".lgl", isLGL, true, "save it from igraph as GraphML, or as ncol, which is an edge list"},
	{"SIF", ".sif", isSIF, true, "export it from Cytoscape as GraphML, or if no line has two targets, set format: edge-list, source: 1, target: 3"},
}

func foreignFormat(path, text string, formatGiven bool) (name, wayOut string) {
	extension := filepath.Ext(strings.TrimSuffix(strings.ToLower(path), ".gz"))
	for _, f := range foreignFormats {
		if (!f.tabular || !formatGiven) && (f.extension != "" && extension == f.extension || f.recognise(text)) {
			return f.name, f.wayOut
		}
	}
	return "", ""
}

func fieldsByLine(text string) (lines [][]string) {
	for line := range strings.Lines(text) {
		if fields := strings.Fields(line); len(fields) > 0 {
			lines = append(lines, fields)
		}
	}
	return lines
}

// isTGF looks for a line for each node, then a lone #, and then edges between those nodes.
func isTGF(text string) bool {
	lines, nodes := fieldsByLine(text), map[string]bool{}
	at := slices.IndexFunc(lines, func(fields []string) bool { return fields[0][0] == '#' })
	if at < 1 || at == len(lines)-1 || !slices.Equal(lines[at], []string{"#"}) {
		return false
	}
	for _, fields := range lines[:at] {
		nodes[fields[0]] = true
	}
	edge := lines[at+1]
	return len(nodes) == at && len(edge) > 1 && nodes[edge[0]] && nodes[edge[1]]
}

// isLGL looks for lines such as "# a", each followed by that node's neighbours, of which one heads a list of its own.
func isLGL(text string) bool {
	lines, heads, neighbours := fieldsByLine(text), map[string]bool{}, map[string]bool{}
	for i, fields := range lines {
		switch {
		case len(fields) > 2:
			return false
		case fields[0] == "#" && len(fields) == 2:
			heads[fields[1]] = true
		case i == 0 || len(fields) == 2 && !tabular.IsNumber(fields[1]):
			return false
		default:
			neighbours[fields[0]] = true
		}
	}
	for head := range heads {
		if neighbours[head] && len(heads) > 1 {
			return true
		}
	}
	return false
}

// isSIF looks for one of Cytoscape's kinds of interaction as the second word of every line that has one.
func isSIF(text string) bool {
	kinds, lines := set("pp pd pr rc cr gl pm mp interacts interacts_with"), fieldsByLine(text)
	return slices.ContainsFunc(lines, func(fields []string) bool { return len(fields) > 3 }) &&
		!slices.ContainsFunc(lines, func(fields []string) bool { return len(fields) > 1 && !kinds[fields[1]] })
}
