package netfile

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/turingsweep/turingsweep/engine"
)

var tableSeed = flag.Uint64("tables", 1, "the seed of the random tables")

// writer writes one random connected network as a table.
type writer struct {
	*rand.Rand
	graph engine.Graph
	o     Options
}

func (w *writer) word() string {
	letters := make([]byte, 4+w.IntN(6))
	for i := range letters {
		letters[i] = byte('a' + w.IntN(26))
	}
	return string(letters)
}

func (w *writer) heading() string {
	word := w.word()
	return []string{word, strings.ToUpper(word), strings.ToUpper(word[:1]) + word[1:], word + "_" + w.word()}[w.IntN(4)]
}

func (w *writer) coin() bool { return w.IntN(2) == 0 }

func newWriter(rng *rand.Rand) *writer {
	w := &writer{Rand: rng}
	nodes, style, seen := 5+w.IntN(30), w.IntN(5), map[engine.Edge]bool{}
	for i := range nodes {
		w.graph.Labels = append(w.graph.Labels, []string{fmt.Sprint(i), fmt.Sprint(i + 1), fmt.Sprint(100 + 3*i + w.IntN(3)), fmt.Sprint("P", i), w.word()}[style])
	}
	order := w.Perm(nodes)
	for i := 1; i < nodes+w.IntN(4*nodes); i++ {
		a, b := w.IntN(nodes), w.IntN(nodes)
		if i < nodes {
			a, b = order[i], order[w.IntN(i)]
		}
		if e := (engine.Edge{From: min(a, b), To: max(a, b)}); a != b && !seen[e] {
			seen[e], w.graph.Edges = true, append(w.graph.Edges, engine.Edge{From: a, To: b})
		}
	}
	if w.coin() {
		for i, e := range w.graph.Edges {
			w.graph.Edges[i] = engine.Edge{From: min(e.From, e.To), To: max(e.From, e.To)}
		}
		slices.SortFunc(w.graph.Edges, func(a, b engine.Edge) int { return (a.From-b.From)*nodes + a.To - b.To })
	}
	return w
}

func (w *writer) weigh() {
	for whole := w.coin(); len(w.graph.Weights) < len(w.graph.Edges); {
		w.graph.Weights = append(w.graph.Weights, map[bool]float64{true: float64(1 + w.IntN(9)), false: float64(1+w.IntN(999)) / 1000}[whole])
	}
}

func texts(n int, cell func(i int) any) (all []string) {
	for i := range n {
		all = append(all, fmt.Sprint(cell(i)))
	}
	return all
}

// table joins columns, each of which begins with its heading.
func table(header bool, columns ...[]string) (rows [][]string) {
	for i := range columns[0] {
		if i > 0 || header {
			rows = append(rows, texts(len(columns), func(k int) any { return columns[k][i] }))
		}
	}
	return rows
}

func (w *writer) column(heading string, n int, cell func(i int) any) []string {
	return append([]string{heading}, texts(n, cell)...)
}

func (w *writer) extra(n int) []string {
	kinds, which := []string{w.word(), w.word(), w.word()}, w.IntN(4)
	return w.column(w.heading(), n, func(int) any {
		return []any{kinds[w.IntN(3)], 1990 + w.IntN(30), float64(w.IntN(1e4)) / 100, w.word()}[which]
	})
}

func (w *writer) edgeList() [][]string {
	g, header := &w.graph, w.coin()
	m := len(g.Edges)
	columns := [][]string{
		w.column(w.heading(), m, func(i int) any { return g.Labels[g.Edges[i].From] }), w.column(w.heading(), m, func(i int) any { return g.Labels[g.Edges[i].To] }),
	}
	weighted := w.coin()
	if weighted {
		w.weigh()
		columns = append(columns, w.column("weight", m, func(i int) any { return g.Weights[i] }))
	}
	if first, prefix := w.IntN(2), []string{"", "", "e"}[w.IntN(3)]; w.coin() {
		columns = slices.Insert(columns, 0, w.column(w.heading(), m, func(i int) any { return prefix + fmt.Sprint(first+i) }))
	}
	for extras := w.IntN(3); extras > 0 && (header || weighted); extras-- { // without a header, a number after the ends is a weight
		columns = slices.Insert(columns, map[bool]int{true: 0, false: len(columns)}[header && w.IntN(4) == 0], w.extra(m))
	}
	return table(header, columns...)
}

func (w *writer) matrix() [][]string {
	g := &w.graph
	if n := len(g.Labels); w.coin() {
		w.weigh()
	} else if w.coin() {
		g.Labels = texts(n, func(i int) any { return i + 1 })
	}
	values, columns, above, beside := map[engine.Edge]float64{}, [][]string{}, w.coin(), w.coin()
	for i, e := range g.Edges {
		if values[e] = 1; g.Weights != nil {
			values[e] = g.Weights[i]
		}
		values[engine.Edge{From: e.To, To: e.From}] = values[e]
	}
	if !above && !beside {
		g.Labels = texts(len(g.Labels), func(i int) any { return i + 1 })
	} else if beside {
		columns = append(columns, append([]string{[]string{"", w.heading()}[w.IntN(2)]}, g.Labels...))
	}
	for j, label := range g.Labels {
		columns = append(columns, w.column(label, len(g.Labels), func(i int) any { return values[engine.Edge{From: i, To: j}] }))
	}
	return table(above, columns...)
}

func (w *writer) adjacencyList() (rows [][]string) {
	for _, label := range w.graph.Labels {
		rows = append(rows, []string{label})
	}
	both := w.coin()
	for _, e := range w.graph.Edges {
		if rows[e.From] = append(rows[e.From], w.graph.Labels[e.To]); both {
			rows[e.To] = append(rows[e.To], w.graph.Labels[e.From])
		}
	}
	return rows
}

func (w *writer) patches() [][]string {
	g := &w.graph
	n, x, y, origin, unit := len(g.Labels), []float64{}, []float64{}, float64(w.IntN(2)*500_000), []float64{1, 0.125}[w.IntN(2)]
	g.Edges, w.o.Dispersal = nil, &Dispersal{Kind: "threshold", Scale: 1, Cutoff: 4000.01 * unit}
	if _, err := strconv.Atoi(g.Labels[0]); err == nil { // numbers under an unknown heading are no labels
		g.Labels = texts(n, func(i int) any { return i + 1 })
	}
	for i := range n {
		x, y = append(x, origin+unit*float64(w.IntN(1e4))), append(y, 9*origin+unit*float64(w.IntN(1e4)))
		for j := range i {
			if math.Hypot(x[i]-x[j], y[i]-y[j]) <= w.o.Dispersal.Cutoff {
				g.Edges = append(g.Edges, engine.Edge{From: i, To: j})
			}
		}
	}
	number := func(v []float64) func(int) any {
		return func(i int) any { return strconv.FormatFloat(v[i], 'f', -1, 64) }
	}
	columns := [][]string{append([]string{w.heading()}, g.Labels...), w.column(w.heading(), n, number(x)), w.column(w.heading(), n, number(y))}
	if w.coin() {
		columns = append(columns, w.extra(n))
		if _, err := strconv.ParseFloat(columns[3][1], 64); err != nil && g.Labels[0] == "1" {
			columns = columns[:3] // words would be taken for the labels
		}
	}
	return table(w.coin(), columns...)
}

// incidence is read only with its format.
func (w *writer) incidence() [][]string {
	g, rows, width := &w.graph, 3+w.IntN(20), 3+w.IntN(8)
	g.Labels, g.Edges = texts(rows+width, func(int) any { return w.word() }), nil
	columns := [][]string{append([]string{w.heading()}, g.Labels[:rows]...)}
	for j := rows; j < rows+width; j++ {
		columns = append(columns, w.column(g.Labels[j], rows, func(i int) any {
			if w.coin() {
				return 0
			}
			g.Edges = append(g.Edges, engine.Edge{From: i, To: j})
			return 1
		}))
	}
	return table(true, columns...)
}

var advice = regexp.MustCompile(`source: (\d+), target: (\d+), header: (\w+)|coordinates: \[(\d+), (\d+)\]|format: ([\w-]+)\n`)

// adviceLeadsTo reports whether one of the readings in a refusal gives a network.
func adviceLeadsTo(want, text string, o Options, refusal error) bool {
	return slices.ContainsFunc(advice.FindAllStringSubmatch(refusal.Error()+"\n", -1), func(m []string) bool {
		o := o
		if o.Source, o.Target, o.Format = m[1], m[2], m[6]; m[3] != "" {
			o.Header = new(m[3] == "true")
		} else if m[4] != "" {
			o.Coordinates = m[4:6]
		}
		r, err := Parse("f", []byte(text), o)
		return err == nil && describe(r) == want
	})
}

func TestRandomTablesAreNeverMisread(t *testing.T) {
	const each = 200
	layouts := []func(*writer) [][]string{(*writer).edgeList, (*writer).edgeList, (*writer).matrix, (*writer).adjacencyList, (*writer).patches, (*writer).incidence}
	rng, tried, refused := rand.New(rand.NewPCG(*tableSeed, 0)), 0, 0
	for i := range each * len(layouts) {
		w, lines, separator := newWriter(rng), []string{}, []string{",", "\t", ";"}[rng.IntN(3)]
		for _, row := range layouts[i%len(layouts)](w) {
			lines = append(lines, strings.Join(row, separator))
		}
		network, err := engine.NewNetwork(w.graph)
		if err != nil {
			t.Fatal(err)
		}
		text, want := strings.Join(lines, "\n"), describe(&Result{Network: network})
		r, err := Parse("f", []byte(text), w.o)
		if i%len(layouts) == len(layouts)-1 {
			if err == nil && describe(r) != want {
				t.Errorf("an incidence matrix was misread:\n%.300s", text)
			}
			check(t, text, Options{Format: "incidence"}, want)
			continue
		}
		if tried++; err == nil && r.Unsettled == nil && describe(r) != want {
			t.Errorf("misread, with the notes %q:\n%.200s", r.Notes, text)
		} else if err != nil || r.Unsettled != nil {
			if refused++; err != nil && strings.Contains(err.Error(), "more than one way") && !adviceLeadsTo(want, text, w.o, err) {
				t.Errorf("no advice is right in: %v\n%.200s", err, text)
			}
			t.Logf("refused %d: %.300v\n%.100s", i%len(layouts), err, text)
		}
	}
	if t.Logf("%d of %d need an option", refused, tried); 20*refused > tried {
		t.Errorf("%d of %d need an option, want 5%% at most", refused, tried)
	}
}
