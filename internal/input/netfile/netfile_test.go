package netfile

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/xuri/excelize/v2"
)

// describe writes a network as its sorted edges, such as "a-b:0.5", and then its lone nodes.
func describe(r *Result) string {
	g, linked := r.Network.Graph(), map[int]bool{}
	var parts []string
	for i, e := range g.Edges {
		a, b, joint := g.Labels[e.From], g.Labels[e.To], ">"
		if linked[e.From], linked[e.To] = true, true; !g.Directed {
			a, b, joint = min(a, b), max(a, b), "-"
		}
		if parts = append(parts, a+joint+b); g.Weights != nil {
			parts[i] += fmt.Sprintf(":%.6g", g.Weights[i])
		}
	}
	slices.Sort(parts)
	for i, label := range g.Labels {
		if !linked[i] {
			parts = append(parts, label)
		}
	}
	return strings.Join(parts, " ")
}

func check(t *testing.T, text string, o Options, want string) {
	t.Helper()
	r, err := Parse("f", []byte(text), o)
	if err == nil {
		err = r.Unsettled
	}
	if wantErr, fails := strings.CutPrefix(want, "error "); fails {
		if err == nil || !strings.Contains(err.Error(), wantErr) {
			t.Errorf("%.200q: got %v, want %s", text, err, want)
		}
	} else if err != nil {
		t.Errorf("%.200q: %v", text, err)
	} else if got := describe(r); got != want {
		t.Errorf("%.200q: got %s, want %s", text, got, want)
	}
}

func spreadsheet(rows ...[]any) string {
	book := excelize.NewFile()
	for i, row := range rows {
		_ = book.SetSheetRow("Sheet1", fmt.Sprint("B", i+2), &row)
	}
	data, _ := book.WriteToBuffer()
	return data.String()
}

func gzipped(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return packed.String()
}

func inUTF16(text string) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		data = append(data, byte(unit), byte(unit>>8))
	}
	return string(data)
}

// weighted holds one network, as many programs and people save it.
var weighted = []string{
	"Å b 0.5\nb c 2\n",
	"\ufeff# ponds\r\nÅ\tb\t0.5\r\n\r\nb\tc\t2\t\r\n",
	"\xc5 b 0,5\rb c 2\r",
	inUTF16("\ufeffÅ,b,.5\nb,c,2\n"), inUTF16("Å,b,5e-1\nb,c,2\n"),
	"Å b {'weight': 0.5, 'colour': 'red'}\nb c {'weight': np.float64(2.0)}\n",
	"Pond links, 2024\n\nFROM;TO;Weight;\nÅ;b;0,5;\n;;;\nb;c;2;\n",
	"sep=;\nWeight;Target;Source\n0,5;b;Å\n2;c;b\n",
	"\"\",\"from\",\"to\",\"weight\"\n\"1\",\"Å\",\"b\",0.5\n\"2\",\"b\",\"c\",2\n",
	"\"from\" \"to\" \"weight\"\n\"1\" \"Å\" \"b\" 0.5\n\"2\" \"b\" \"c\" 2\n",
	"```csv\nfrom,to,weight,remark\nA\u030a,b,0.5,\"wet;\nmuddy\"\nb,c,2,a\ttab\n```\n",
	"X,Å,B,C\nÅ,0,0.5,0\nb,0.5,0,2\nc,0,2,0\n",
	"V1,V2,V3\nÅ,b,0.5\nb,c,2\n",
	"Source,Target,Type,Id,Label,timeset,Weight\nÅ,b,Undirected,0,,,0.5\nb,c,Undirected,1,,,2\n",
	"pond_x,pond_y,rate\nÅ,b,\"0,5\"\nb,c,2\n",
	"Å b 0.5\nb Å 0.5\nb c 1.5\nb c 0.5\nc c 9\nÅ c 0 # dried up\n",
	",Å,b,c\nÅ,0,0.5,0\nb,0.5,0,2\nc,0,2,0\n",
	"pond;c;Å;b\nÅ;0;0;0,5\nb;2;0,5;0\nc;0;0;2\n",
	"Å b c\nÅ 1 0.5 0\nb 0.5 1 2\nc 0 2 1\n",
	"Å,b,c\n0,0.5,0\n0.5,0,2\n0,2,0\n",
	",Å,b,c\nÅ,,,\nb,0.5,,\nc,0,2,\n",
	"graph [ node [ id 1 label \"&#197;\" graphics [ x 1 ] ] node [ id 2 label \"b\" ]\nnode [ id 3 label \"c\" ] edge [ source 1 target 2 value 0.5 ] edge [ source 3 target 2 value 2 ] ]",
	"*Vertices 3\n1 \"Å\" 0.1 0.2\n2 b\n3 \"c\"\n*Edges\n1 2 0.5\n2 3 2 c Blue\n*Partition x\n*Vertices 3\n1\n1\n2\n",
	"*vertices 3\n1 Å\n2 b\n3 c\n*Matrix\n0 0.5 0\n0.5 0 2\n0 2 0\n",
	`<?xml version="1.0"?><graphml><key id="w" for="edge" attr.name="weight"><default>2</default></key><key id="n" for="node" attr.name="name"/>
	<graph edgedefault="undirected"><node id="n0"><data key="n">Å</data></node><node id="b"/><edge source="n0" target="b"><data key="w">0.5</data></edge>
	<edge source="b" target="c"/><node id="c"/></graph></graphml>`,
	spreadsheet([]any{"Our ponds"}, nil, []any{"Source", "Target", "Weight"}, []any{"Å", "b", 0.5}, []any{"b", "c", 2}),
	spreadsheet([]any{nil, "Å", "b", "c"}, []any{"Å", 0, 0.5, 0}, []any{"b", 0.5, 0, 2}, []any{"c", 0, 2, 0}),
}

func TestOneNetworkInEveryForm(t *testing.T) {
	for _, text := range weighted {
		check(t, text, Options{}, "b-c:2 b-Å:0.5")
		check(t, text, Options{Weight: "none"}, map[bool]string{false: "b-c b-Å", true: "b-c b-Å c-Å"}[strings.Contains(text, "dried")])
	}
}

// arcs holds 1→4, 2→4 and 3→4.
var arcs = []string{
	"% asym unweighted\n1 4\n2 4\n3 4\n",
	"# Directed graph (each unordered pair of nodes is saved once)\n# FromNodeId\tToNodeId\n1\t4\n2\t4\n3\t4\n",
	"Source,Target,Type\n1,4,Directed\n2,4,Directed\n3,4,Directed\n",
	"0 0 0 1\n0 0 0 1\n0 0 0 1\n0 0 0 0\n",
	"\"\",\"X1\",\"X2\",\"X3\",\"X4\"\n1,0,0,0,1\n2,0,0,0,1\n3,0,0,0,1\n4,0,0,0,0\n",
	"*Vertices 4\n*Arcs\n1 4\n2 4 1\n*Arcslist\n3 4\n",
	"%%MatrixMarket matrix coordinate pattern general\n4 4 3\n1 4\n2 4\n3 4\n",
	"%%MatrixMarket matrix array real general\n4 4\n" + strings.Repeat("0\n", 12) + "1\n1\n1\n0\n",
	"graph\n[\ndirected 1\nnode [ id 1 ] node [ id 2 ] node [ id 3 ] node [ id 4 ]\nedge [ source 1 target 4 ] edge [ source 2 target 4 ] edge [ source 3 target 4 ] ]",
	`<graphml><graph edgedefault="directed"><node id="1"/><node id="2"/><node id="3"/><node id="4"/>
	<edge source="1" target="4"/><edge source="2" target="4"/><edge source="3" target="4"/></graph></graphml>`,
}

func TestArcsKeepTheirDirection(t *testing.T) {
	for _, text := range arcs {
		check(t, text, Options{}, "1>4 2>4 3>4")
		check(t, text, Options{Directed: new(false)}, "1-4 2-4 3-4")
	}
	check(t, "1 4 1\n2 4 1\n3 4 1\n", Options{Directed: new(true)}, "1>4 2>4 3>4")
	check(t, "0 2\n2 0\n", Options{Directed: new(true)}, "1>2:2 2>1:2")
}

func TestWhatAFileMeans(t *testing.T) {
	for text, want := range map[string]string{
		"a b\nb a\na b\n": "a-b", "a b\nc\n": "a-b c", "alone\n": "alone", "a b\nb 3\n": "3-b a-b", "a b\na 1\nb 2\n": "1-a 2-b a-b", "0\n": "1", "1 2\n2 3\n": "1-2 2-3",
		"1.0e+00 2.0e+00\n2 10\n": "1-2 10-2", "007 7\n": "007-7", "v1 v2\nv3 v4\n": "v1-v2 v3-v4", "a b\nc d\n": "a-b c-d",
		"node1,node2\npond,marsh\n": "marsh-pond", "from to\nto x\n": "from-to to-x", "one other\n1 2\n2 3\n": "1-2 2-3",
		"New York,Los Angeles\n\"Bath, UK\",New York\n": "Bath, UK-New York Los Angeles-New York",
		"Links between our ponds\n1 2\n2 3\n":           "1-2 2-3",
		"from,to,year\na,b,1999\n":                      "a-b",
		"% bip unweighted\n1 1\n":                       "left 1-right 1",
		"*Vertices 3\n*Arcs\n1 2\n*Edges\n2 3\n":        "1>2 2>3 3>2",
		"a b 1\nb c -2\n":                               "error f:2: the weight from b to c is negative",
		"a b 1\n\nb c\n":                                "error f:3: the weight from b to c is missing",
		"a,b,NA\nb,c,1\n":                               "error f:1: the weight from a to b is missing",
		"a b 1\nb c x\n":                                `error f:2: the weight from b to c: "x" is not a number`,
		"a b 1\nb a 2\n":                                "error set directed",
		"a\tb\t1,234\n":                                 "error set decimal",
		"a b c d\nb c\nd a c\n":                         "error f:2: this row has 2 fields",
		"from,to,w\na,b,0,5\n":                          "error f:2: this row has 4 fields",
		"a,\"b\nc,d\n":                                  "error f:1: a quotation mark",
		"0 1 2\n3 0 4\n5 6 0\n":                         "error set format",
		"0 1 0 0 1\n1 0 1 0 0\n0 1 0 1 0\n0 0 1 0 1\n":  "error a matrix is square",
		",a,b\na,0,\nb,1,0\n,,\n":                       "a-b",
		",a,b,c\na,0,1,1\nb,,0,1\nc,1,1,0\n":            "error f:3: the weight from b to a is missing",
		"\xcf\xf0\xf3\xe4 b\n":                          "error set encoding",
		"":                                              "error holds no network",
		"Å b\nÅ c\xff\n":                                "error f:2: the file is UTF-8, but for",
		"target,weight\na,1\n":                          "error does not name both ends",
		"name,x,y\na,1,2\nTotal,1,2\n":                  "error f:3: this looks like a row of totals",
		"{\"nodes\": []}":                               "error JSON",
		"graph [ node [ id 1 ]\nedge [ source 1 target 2 ] ]":           `error f:2: an edge ends at "2"`,
		"graph [ node [ id 1 ]":                                         "error cut short",
		"<graphml><graph>\n<node id='a'>":                               "error f:2: not valid XML",
		"*Vertices 999999999\n":                                         "error 1 to 2000000 nodes",
		"*Vertices 2\n*Edges\n1 3\n":                                    `error f:3: "3" is not a node's number`,
		"%%MatrixMarket matrix coordinate real general\n2 2 2\n1 2 1\n": "error cut short",
	} {
		check(t, text, Options{}, want)
	}
	check(t, "\xcf\xf0\xf3\xe4 b\n", Options{Encoding: "windows-1251"}, "b-Пруд")
	check(t, "a\tb\t1,234\n", Options{Decimal: "comma"}, "a-b:1.234")
	check(t, "a b 1\nb a 2\n", Options{Directed: new(false)}, "a-b:1.5")
	check(t, "from,to,year\na,b,2\n", Options{Weight: "yaer"}, `error did you mean "year"?`)
}

func TestDistancesAreNeverRatesUnasked(t *testing.T) {
	var line strings.Builder // five points on a line, all pairs
	for j := range 5 {
		for i := range j {
			fmt.Fprintln(&line, i+1, j+1, j-i)
		}
	}
	for _, text := range []string{"ID1,ID2,Dist\n1,2,3\n", "1 2 5500.2\n2 3 340\n", line.String()} {
		check(t, text, Options{}, "error looks like distances")
	}
	exponential := &Dispersal{Kind: "exponential", Scale: 2, Cutoff: 5}
	check(t, "1 2 0\n2 3 2\n1 3 5.1\n", Options{Dispersal: exponential}, "1-2:1 2-3:0.367879")
	check(t, "1 2 5500\n2 3 340\n", Options{Weight: "3"}, "1-2:5500 2-3:340")
	check(t, "ID1,ID2,Dist,DistM\n1,2,3,4\n", Options{Dispersal: exponential}, "error set weight to one of them")
	check(t, "ID1,ID2,Dist,DistM\n1,2,3,4\n", Options{Dispersal: exponential, Weight: "distm"}, "1-2:0.135335")
}

func TestPatchesAreLinkedByDistance(t *testing.T) {
	const flat = "Area;Site name;Y (m);X (m)\n1,5;a;0;0\n2;b;4;3\n1;far;0;99,5\n"
	check(t, flat, Options{}, "error needs a rule to link them")
	check(t, flat, Options{Dispersal: &Dispersal{Kind: "gaussian", Scale: 5, Cutoff: 10}}, "a-b:0.606531 far")
	check(t, flat, Options{Dispersal: &Dispersal{Kind: "threshold", Scale: 1, Cutoff: 5}}, "a-b far")
	// One degree of the equator is 111.195 km, also across the date line.
	check(t, "lat,lon\n0,179.5\n0,-179.5\n", Options{Dispersal: &Dispersal{Kind: "exponential", Scale: 111.19508}}, fmt.Sprintf("1-2:%.6g", 1/math.E))
	check(t, "lat,lon\n0,1\n95,1\n", Options{}, "error f:3: lat: 95 is out of range")
	check(t, "x,y\n0,1\n,1\n", Options{}, "error f:3: x: the value is missing")
}

func FuzzParse(f *testing.F) {
	for _, text := range slices.Concat(weighted, arcs, []string{"id,x,y\na,1,2\nb,2,3\n", "h,p,q\na,1,0\nb,0,1\nc,1,1\n", "1 2 3 4\n2 3\n3\n4\n", "n,a,b,d\n1,1,2,.5\n2,2,3,4\n3,1,3,1\n",
		`<gexf><graph><nodes><node id="a"/></nodes><edges><edge source="a" target="a" weight="2"/></edges></graph></gexf>`}) {
		f.Add([]byte(text), uint8(len(text)), uint8(0))
	}
	f.Fuzz(func(t *testing.T, data []byte, choice, more uint8) {
		o := Options{Format: append([]string{"", "", ""}, formats...)[choice%13], Weight: []string{"", "", "none", "3"}[choice/64]}
		if choice&16 != 0 {
			o.Dispersal = &Dispersal{Kind: "exponential", Scale: 1}
		}
		o.Header, o.SkipMissing = []*bool{nil, nil, new(true), new(false)}[more%4], more&4 != 0
		o.Source, o.Target = []string{"", "", "2", "a"}[more>>3%4], []string{"", "1"}[more>>5%2]
		if more>>6 == 3 {
			o.Source, o.Target, o.Coordinates = "", "", []string{"x", "3"}
		}
		r, err := Parse("f", data, o)
		if err != nil && err.Error() == "" || err == nil && r.Network.Nodes() == 0 {
			t.Errorf("got %v, %v", r, err)
		}
	})
}

func TestGzippedFiles(t *testing.T) {
	read := func(data string) (*Result, error) {
		path := filepath.Join(t.TempDir(), "network")
		if err := os.WriteFile(path, []byte(data), 0o600); err != nil {
			t.Fatal(err)
		}
		return Read(path, Options{})
	}
	for _, text := range arcs {
		if r, err := read(gzipped(text)); err != nil || describe(r) != "1>4 2>4 3>4" {
			t.Errorf("%q: %v", text, err)
		}
	}
	for want, data := range map[string]string{
		"cut short": gzipped(arcs[0])[:25], "limit of 512 MiB": strings.Repeat(gzipped(strings.Repeat("\n", 1<<20)), 513),
	} {
		if _, err := read(data); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
