package netfile

import (
	"archive/zip"
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

var everyPair = &Dispersal{Kind: "threshold", Scale: 1, Cutoff: 1e9}

func TestTablesThatCouldBeMisread(t *testing.T) {
	const (
		incidence = "host,tick,flea,mite\nvole,1,0,1\nhare,0,1,1\nfox,1,1,0\nowl,0,1,0\nbat,1,0,0\n"
		shortened = "site,P1,P2,P3\na,0,1,2\nb,1,0,3\nc,2,3,0\n"
		twoPairs  = "Plot,Lat,Lon,X,Y\na,61.5,20.2,10.5,70.6\nb,NA,NA,11.2,70.2\nc,61.5,20.2,10.9,78.1\n"
		degrees   = "a,0.001,10.5\nb,1.001,10.501\n"
		gexf      = `<?xml version="1.0"?><gexf><graph defaultedgetype="undirected"><nodes><node id="0" label="a"/><node id="1" label="b"/><node id="c"/></nodes>
			<edges><edge source="0" target="1" weight="0.5"/><edge source="1" target="c"/></edges></graph></gexf>`
	)
	near := Options{Dispersal: everyPair}
	for _, c := range []struct {
		text string
		Options
		want string
	}{
		{"link,end_a,end_b,rate\n1,a,b,0.5\n2,b,c,2\n3,c,a,1\n", Options{}, "a-b:0.5 a-c:1 b-c:2"},
		{"OBJECTID,IN_FID,NEAR_FID,NEAR_DIST\n1,1,2,9.5\n2,2,3,8.1\n3,3,4,2.7\n4,4,1,3.2\n5,1,3,9.4\n6,2,4,7.9\n", near, "1-2 1-3 1-4 2-3 2-4 3-4"},
		{"OBJECTID,IN_FID,NEAR_FID,NEAR_DIST,NEAR_RANK\n1,1,2,0.5,1\n2,1,3,3,1\n3,2,3,1.5,1\n4,3,4,2,1\n5,4,5,0.25,1\n", near, "1-2 1-3 2-3 3-4 4-5"},
		{",0,1\n0,0,1\n1,0,2\n2,1,2\n3,2,3\n", Options{}, "0-1 0-2 1-2 2-3"},
		{"host,parasite\nvole,tick\nhare,tick\nhare,flea\n", Options{}, "error header: true"},
		{"host,parasite\nvole,tick\nhare,tick\n", Options{Header: new(true)}, "hare-tick tick-vole"},
		{"x,y,z\n1,a,b\n2,c,d\n", Options{Source: "z", Target: "2", Directed: new(true)}, "b>a d>c"},
		{"x,y,z\n1,a,b\n", Options{Source: "zz"}, `error no column "zz"`},
		{"a b 1\nb c NA\nc d 2\n", Options{SkipMissing: true}, "a-b:1 c-d:2"},
		{"source,target\nOld\u00a0Pond,b\nc,Old Pond\n", Options{}, "Old Pond-b Old Pond-c"},
		{"2 1 4\n3 1 3\n4 1 2\n5 2 4\n6 3 4\n", Options{}, "error source: 1, target: 2"},
		{"A,B,C,D,E\n0,1,0,2,x\n1,0,1,0,x\n0,1,0,1,x\n2,0,1,0,x\n", Options{}, "error damaged matrix"},
		{"a\tpp\tb\nb\tpp\tc\nc\tpp\td\n", Options{}, "a-b b-c c-d"},

		{"A,B,C,D\n0,1,0,2\n1,0,1,0\n0,1,0,1\n2,0,1,0\n", Options{}, "A-B:1 A-D:2 B-C:1 C-D:1"},
		{"7,12,14,20\n0,1,2,0\n1,0,1,0\n2,1,0,1\n0,0,1,0\n", Options{}, "12-14:1 12-7:1 14-20:1 14-7:2"},
		{shortened, Options{}, `error the rows have ["a" "b" "c"] where the columns have ["P1" "P2" "P3"]`},
		{shortened, Options{Format: "matrix"}, "a-b:1 a-c:2 b-c:3"},
		{",Pond,Marsh,Lake\nPond,0,1,2\nMarch,1,0,1\nLake,2,1,0\n", Options{}, `error ["March"] where the columns have ["Marsh"]`},
		{",a,b,c\na,0,0,0\nb,12,0,0\nc,30,20,0\n", near, "a-b a-c b-c"},
		{incidence, Options{}, "error incidence matrix"},
		{incidence, Options{Format: "incidence"}, "bat-tick flea-fox flea-hare flea-owl fox-tick hare-mite mite-vole tick-vole"},
		{"1 2 3 4\n2 3\n3\n4\n", Options{}, "1-2 1-3 1-4 2-3"},
		{"a: b c\nb: d\n", Options{}, "a-b a-c b-d"},
		{"a b c\nd e\n", Options{Format: "adjacency-list"}, "a-b a-c d-e"},

		{"a,500100,4002900\nb,500800,4001000\nc,499000,4000000\n", near, "a-b a-c b-c"},
		{"site,UTM_E,UTM_N\na,500100,4002900\nb,500800,4001000\nc,499000,4000000\n", Options{}, "error needs a rule to link them"},
		{"p,q,r,s\na,5,0,0\nb,9,3,4\n", Options{Coordinates: []string{"r", "4"}, Dispersal: &Dispersal{Kind: "exponential", Scale: 5}}, "a-b:0.367879"},
		{twoPairs, near, "a-b a-c b-c"},
		{twoPairs, Options{Coordinates: []string{"Lat", "Lon"}, SkipMissing: true, Dispersal: everyPair}, "a-c"},
		{degrees, Options{Format: "patches"}, "error could be degrees"},
		{degrees, Options{Coordinates: []string{"2", "3"}, Degrees: new(true), Dispersal: &Dispersal{Kind: "threshold", Scale: 1, Cutoff: 100}}, "a b"},

		{gexf, Options{}, "a-b:0.5 b-c:1"},
		{"*Vertices 3\n*Arcs\n1: 1 2\n2: 2 3\n", Options{}, "1>2 2>3"},
		{"1 a\n2 b\n3 c\n#\n1 2\n2 3\n", Options{}, "error TGF"},
		{"# a\nb 0.5\nc 3\n# b\nc 1.5\n", Options{}, "error LGL"},
		{"a pp b c\nb pd c\n", Options{}, "error SIF"},
		{"// ponds\ngraph G {\na -- b\n}\n", Options{}, "error DOT"},
		{`{"type": "FeatureCollection"}`, Options{}, "error GeoJSON"},
	} {
		check(t, c.text, c.Options, c.want)
	}
}

func TestNotesShowHowATableWasRead(t *testing.T) {
	for text, want := range map[string]string{
		"id,from,to,rate\n1,a,b,0.5\n":  `column "from" is the source, column "to" the target, column "id" numbers the rows`,
		"a b 0.5\nb c 2\n":              `the first edges are "a" - "b" (0.5), "b" - "c" (2)`,
		"from,to\nLake,Fen\nFen,lake\n": `"Lake" and "lake"`,
		"1 2\n3 4\n5 6\n":               "no two edges would have a node in common",
		"n,x,y\na,1,2\nb,1,2\n":         `share their position with another, as do "a" and "b"`,
		"lat,lon,x,y\n1,2,3,4\n1,2,3,5": `finer than "x" and "y"`,
	} {
		if r, err := Parse("f", []byte(text), Options{}); err != nil || !strings.Contains(strings.Join(r.Notes, "\n"), want) {
			t.Errorf("%q: got %v and %v, want %s", text, r, err, want)
		}
	}
}

func TestZippedFiles(t *testing.T) {
	read := func(names ...string) (*Result, error) {
		var packed bytes.Buffer
		archive, path := zip.NewWriter(&packed), filepath.Join(t.TempDir(), "network.zip")
		for _, name := range names {
			w, _ := archive.Create(name)
			_, _ = w.Write([]byte("a b\n"))
		}
		_ = archive.Close()
		if err := os.WriteFile(path, packed.Bytes(), 0o600); err != nil {
			t.Fatal(err)
		}
		return Read(path, Options{})
	}
	if r, err := read("data/README.txt", "data/links.txt", "__MACOSX/._links.txt"); err != nil || describe(r) != "a-b" {
		t.Errorf("got %v", err)
	}
	if _, err := read("a.txt", "b.txt"); err == nil || !strings.Contains(err.Error(), "holds 2 files") {
		t.Errorf("got %v", err)
	}
}

func TestALongFileIsReadToItsEnd(t *testing.T) {
	text := "from,to\n" + strings.Repeat("a,b\n", 60_000)
	check(t, text+"b,c\n", Options{}, "a-b b-c")
	check(t, text+"b,c,d\n", Options{}, "error f:60002: this row has 3 fields")
}
