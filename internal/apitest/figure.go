package apitest

import (
	"math"
	"slices"
	"strings"
)

// Figure is the description of one, with what tests look up in it.
type Figure struct {
	Object
	client *Client
}

// Figure draws one, as in "fan-chart/gdp?origin=2008Q3".
func (c *Client) Figure(path string) Figure {
	c.TB.Helper()
	separator := "?"
	if strings.Contains(path, "?") {
		separator = "&"
	}
	return Figure{c.Get("/v1/charts/" + path + separator + "format=json"), c}
}

// Drawings returns its parts of one sort, such as chart or table.
func (f Figure) Drawings(sort string) (drawings []Object) {
	for _, part := range f.Objects("parts") {
		if part[sort] != nil {
			drawings = append(drawings, part.Object(sort))
		}
	}
	return drawings
}

// At returns a chart's value on a date, or NaN. The field is values for a line, and
// lower or upper for a band.
func (f Figure) At(chart int, label, field, date string) float64 {
	f.client.TB.Helper()
	c := f.Drawings("chart")[chart]
	list := "bands"
	if field == "values" {
		list = "lines"
	}
	position := slices.Index(c["dates"].([]any), any(date))
	for _, drawn := range c.Objects(list) {
		if drawn["label"] == label && position >= 0 {
			return drawn.Numbers(field)[position]
		}
	}
	f.client.TB.Fatalf("the figure %q has no %q on %s", f.Text("title"), label, date)
	return math.NaN()
}

// Cells returns the texts of a table's rows.
func (f Figure) Cells(table int) (texts [][]string) {
	for _, row := range f.Drawings("table")[table]["rows"].([]any) {
		var own []string
		for _, cell := range (Object{"cells": row}).Objects("cells") {
			own = append(own, cell.Text("text"))
		}
		texts = append(texts, own)
	}
	return texts
}

// Numbers returns a field that must be a list of numbers, with NaN for null.
func (o Object) Numbers(field string) (values []float64) {
	for _, item := range o[field].([]any) {
		value, isNumber := item.(float64)
		if !isNumber {
			value = math.NaN()
		}
		values = append(values, value)
	}
	return values
}

// DrawAll draws each figure of a monitor that needs no request, and checks that it
// says what it is and how to read it. It returns their names.
func (c *Client) DrawAll(id string) (names []string) {
	c.TB.Helper()
	for _, panel := range c.Get("/v1/overview/" + id).Objects("figures") {
		name := panel.Text("name")
		names = append(names, name)
		if panel["on_request"] == true || name == "crossings" {
			continue
		}
		if f := c.Figure(name + "/" + id); f.Object["subtitle"] == nil || f.Object["reading"] == nil {
			c.TB.Errorf("the figure %s of %s lacks a subtitle or a reading", name, id)
		}
	}
	for _, label := range c.Rows("/v1/monitors/" + id + "/labels") {
		if label["label"] == label["name"] && label["reading"] == "" {
			c.TB.Errorf("%s of %s has no label", label["name"], id)
		}
	}
	return names
}
