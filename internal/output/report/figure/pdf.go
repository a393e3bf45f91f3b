package figure

import (
	"strings"
	"unicode"

	xfont "golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgpdf"
)

// pdfCanvas draws text that is not ASCII as outlines, because the library's PDF fonts would garble it.
type pdfCanvas struct{ *vgpdf.Canvas }

func (c pdfCanvas) FillString(face font.Face, at vg.Point, text string) {
	if !strings.ContainsFunc(text, func(r rune) bool { return r > unicode.MaxASCII }) {
		c.Canvas.FillString(face, at, text)
		return
	}
	var buffer sfnt.Buffer
	em := fixed.Int26_6(face.Face.UnitsPerEm())
	unit := face.Font.Size / vg.Length(em)
	place := func(p fixed.Point26_6) vg.Point {
		return vg.Point{X: at.X + vg.Length(p.X)*unit, Y: at.Y - vg.Length(p.Y)*unit}
	}
	for _, letter := range text {
		// On an error the glyph is number 0, which is the font's sign for a missing letter.
		glyph, _ := face.Face.GlyphIndex(&buffer, letter)
		segments, _ := face.Face.LoadGlyph(&buffer, glyph, em, nil)
		var outline vg.Path
		for _, s := range segments {
			switch s.Op {
			case sfnt.SegmentOpMoveTo:
				outline.Move(place(s.Args[0]))
			case sfnt.SegmentOpLineTo:
				outline.Line(place(s.Args[0]))
			case sfnt.SegmentOpQuadTo:
				// As a cubic: the library writes a quadratic with the wrong curvature.
				from, control, to := outline[len(outline)-1].Pos, place(s.Args[0]), place(s.Args[1])
				outline.CubeTo(from.Add(control.Sub(from).Scale(2.0/3)), to.Add(control.Sub(to).Scale(2.0/3)), to)
			case sfnt.SegmentOpCubeTo:
				outline.CubeTo(place(s.Args[0]), place(s.Args[1]), place(s.Args[2]))
			}
		}
		if len(outline) > 0 {
			c.Fill(outline)
		}
		advance, _ := face.Face.GlyphAdvance(&buffer, glyph, em, xfont.HintingNone)
		at.X += vg.Length(advance) * unit
	}
}
