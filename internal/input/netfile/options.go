package netfile

import (
	"fmt"
	"strings"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/input/document"
)

// Fields declares the keys of a network that is read from a file.
var Fields = document.Fields{
	{Name: "file", Schema: document.NameSchema, Required: true},
	{Name: "format", Schema: document.OneOf(append([]string{"auto"}, formats...)...)},
	{Name: "directed", Schema: document.SwitchSchema},
	{Name: "weight", Schema: document.TextSchema.Described("A column or attribute, or none.")},
	{Name: "dispersal", Schema: dispersalFields.Schema()},
	{Name: "header", Schema: document.SwitchSchema},
	{Name: "label", Schema: document.NameSchema},
	{Name: "sheet", Schema: document.TextSchema},
	{Name: "encoding", Schema: document.NameSchema},
	{Name: "decimal", Schema: document.OneOf(decimalMarks...)},
	{Name: "source", Schema: document.TextSchema.Described("The column of an edge's first end, by heading or position.")},
	{Name: "target", Schema: document.TextSchema.Described("The column of its other end.")},
	{Name: "coordinates", Schema: document.ListOf(document.TextSchema).Described("The two columns of a patch's position.")},
	{Name: "degrees", Schema: document.SwitchSchema},
	{Name: "skip_missing", Schema: document.SwitchSchema},
}

// OptionKeys lists the keys that may stand beside the file.
var OptionKeys = Fields[1:].Names()

var (
	decimalMarks    = []string{"point", "comma"}
	dispersalKinds  = []string{"exponential", "gaussian", "threshold"}
	dispersalFields = document.Fields{
		{Name: "kind", Schema: document.OneOf(dispersalKinds...)},
		{Name: "scale", Schema: document.NumberSchema},
		{Name: "cutoff", Schema: document.NumberSchema},
	}
)

var formatAliases = map[string]string{
	"edgelist": "edge-list", "edges": "edge-list", "adjacency": "matrix", "mtx": "matrix-market", "matrixmarket": "matrix-market", "net": "pajek",
	"adjlist": "adjacency-list",
	"csv":     "auto", "tsv": "auto", "xlsx": "auto",
}

// ReadOptions reads the keys beside a network's file.
func ReadOptions(r *document.Reader, n *document.Node) Options {
	r.Keys(n, Fields.Names()...)
	o := Options{
		Weight: r.Text(n.Get("weight"), ""), Label: r.Text(n.Get("label"), ""),
		Sheet: r.Text(n.Get("sheet"), ""), Encoding: r.Text(n.Get("encoding"), ""),
		Source: r.Text(n.Get("source"), ""), Target: r.Text(n.Get("target"), ""), SkipMissing: r.Bool(n.Get("skip_missing"), false),
	}
	if c := n.Get("coordinates"); c.Given() {
		for _, item := range r.Items(c) {
			o.Coordinates = append(o.Coordinates, r.Text(item, ""))
		}
		if len(o.Coordinates) != 2 || o.Source+o.Target != "" {
			o.Coordinates = nil
			r.Fail(c, "expected two columns, as in [UTM_E, UTM_N], and no source or target beside them")
		}
	}
	if n.Get("degrees").Given() {
		o.Degrees = new(r.Bool(n.Get("degrees"), false))
	}
	if strings.EqualFold(o.Weight, "none") || o.Weight == "false" {
		o.Weight = "none"
	}
	if o.Format = formatAliases[strings.ToLower(r.Text(n.Get("format"), ""))]; o.Format == "" {
		o.Format = r.Choice(n.Get("format"), append([]string{"auto"}, formats...)...)
	}
	if o.Format = strings.TrimPrefix(o.Format, "auto"); n.Get("decimal").Given() {
		o.Decimal = r.Choice(n.Get("decimal"), decimalMarks...)
	}
	if n.Get("directed").Given() {
		o.Directed = new(r.Bool(n.Get("directed"), false))
	}
	if n.Get("header").Given() {
		o.Header = new(r.Bool(n.Get("header"), false))
	}
	if d := n.Get("dispersal"); d.Given() {
		r.Keys(d, dispersalFields.Names()...)
		o.Dispersal = &Dispersal{Kind: r.Choice(d.Get("kind"), dispersalKinds...)}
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
