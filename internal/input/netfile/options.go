package netfile

import (
	"fmt"
	"strings"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/input/document"
)

// OptionKeys lists the keys that may stand beside a network's file.
var OptionKeys = []string{"format", "directed", "weight", "dispersal", "header", "label", "sheet", "encoding", "decimal"}

var formatAliases = map[string]string{
	"edgelist": "edge-list", "edges": "edge-list", "adjacency": "matrix", "mtx": "matrix-market", "matrixmarket": "matrix-market", "net": "pajek",
	"csv": "auto", "tsv": "auto", "xlsx": "auto",
}

// ReadOptions reads the keys beside a network's file.
func ReadOptions(r *document.Reader, n *document.Node) Options {
	r.Keys(n, append([]string{"file"}, OptionKeys...)...)
	o := Options{
		Weight: r.Text(n.Get("weight"), ""), Label: r.Text(n.Get("label"), ""),
		Sheet: r.Text(n.Get("sheet"), ""), Encoding: r.Text(n.Get("encoding"), ""),
	}
	if strings.EqualFold(o.Weight, "none") || o.Weight == "false" {
		o.Weight = "none"
	}
	if o.Format = formatAliases[strings.ToLower(r.Text(n.Get("format"), ""))]; o.Format == "" {
		o.Format = r.Choice(n.Get("format"), append([]string{"auto"}, formats...)...)
	}
	if o.Format = strings.TrimPrefix(o.Format, "auto"); n.Get("decimal").Given() {
		o.Decimal = r.Choice(n.Get("decimal"), "point", "comma")
	}
	if n.Get("directed").Given() {
		o.Directed = new(r.Bool(n.Get("directed"), false))
	}
	if n.Get("header").Given() {
		o.Header = new(r.Bool(n.Get("header"), false))
	}
	if d := n.Get("dispersal"); d.Given() {
		r.Keys(d, "kind", "scale", "cutoff")
		o.Dispersal = &Dispersal{Kind: r.Choice(d.Get("kind"), "exponential", "gaussian", "threshold")}
		if o.Dispersal.Kind == "threshold" {
			r.Need(d, "cutoff")
		} else {
			r.Need(d, "scale")
		}
		o.Dispersal.Scale, o.Dispersal.Cutoff = r.Positive(d.Get("scale"), 1), r.Positive(d.Get("cutoff"), 0)
	}
	return o
}

// Remarks returns what a user should know about a network, however it was made.
func Remarks(n *engine.Network) (remarks []string) {
	if parts := n.Components(); parts > 1 {
		remarks = append(remarks, fmt.Sprintf("the network has %d components; all are simulated, "+
			"and amplitudes are measured from the mean of the whole", parts))
	}
	if limitation := n.Limitation(); limitation != "" {
		remarks = append(remarks, limitation)
	}
	return remarks
}
