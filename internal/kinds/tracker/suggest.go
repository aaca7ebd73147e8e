package tracker

import (
	"cmp"
	"context"
	"fmt"

	"github.com/danielgtaylor/huma/v2"

	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Wants implements monitor.Suggester.
func (d *Definition) Wants() string {
	return "Choose the series to watch, or to make a ratio, a spread or the credit gap from. There is no model."
}

// Suggest implements monitor.Suggester.
func (d *Definition) Suggest(_ context.Context, _ monitor.Data, offers []monitor.Offer) (notes []monitor.Note, _ error) {
	d.Frequency = series.Daily
	names := monitor.RowNames()
	if len(offers) == 1 {
		d.Title = fmt.Sprintf("%.300s", cmp.Or(offers[0].Title, offers[0].Label()))
	}
	for _, offer := range offers {
		d.Inputs = append(d.Inputs, offer.Input(names))
		if d.Frequency.Finer(offer.Record.Frequency) {
			d.Frequency = offer.Record.Frequency
		}
	}
	for _, offer := range offers {
		if offer.Record.Frequency != d.Frequency {
			return []monitor.Note{monitor.Notef("frequency", "This is the lowest frequency among the series. The others are averaged to it, unless you choose their last value or their sum.")}, nil
		}
	}
	return nil, nil
}

// recipe is a formula to start from. Its operands stand between braces.
type recipe struct {
	Title string  `json:"title"`
	About string  `json:"about"`
	Fills Formula `json:"fills"`
}

func creditGap(formula string) Formula {
	return Formula{Name: "credit_gap", Formula: formula, Title: "Credit-to-GDP gap", Units: "percentage points"}
}

var recipes = []recipe{
	{"Ratio, in percent", "Both must be in the same units.", Formula{Name: "ratio", Formula: "100 * {Numerator} / {Denominator}", Units: "%"}},
	{"Spread", "Both must be in the same units.", Formula{Name: "spread", Formula: "{Rate} - {Less}"}},
	{
		"Credit gap, from credit and each quarter's GDP",
		"The Basel gap. It needs over ten years of quarterly data in the same units, with GDP that is not at annual rates.",
		creditGap("hp_gap(100 * {Credit} / rolling_sum({GDP}, 4), 400000, 41)"),
	},
	{
		"Credit gap, from credit and GDP at annual rates",
		"The Basel gap. It needs over ten years of quarterly data in the same units, with GDP at annual rates, as in the United States.",
		creditGap("hp_gap(100 * {Credit} / rolling_mean({GDP}, 4), 400000, 41)"),
	},
	{"Credit gap, from the ratio of credit to GDP", "The Basel gap. It needs over ten years of a quarterly ratio, in percent.", creditGap("hp_gap({Ratio}, 400000, 41)")},
	{
		"Buffer guide, from the credit gap", "Basel's guide for the countercyclical buffer.",
		Formula{Name: "buffer_guide", Formula: "min(2.5, max(0, 0.3125 * ({Gap} - 2)))", Title: "Buffer guide", Units: "% of risk-weighted assets"},
	},
	{
		"Growth over four periods, in percent", "That is a year of quarters. For months, change the 4 to 12.",
		Formula{Name: "growth", Formula: "100 * ({Series} / lag({Series}, 4) - 1)", Units: "%"},
	},
	{"Moving average", "Of the last 20 periods.", Formula{Name: "average", Formula: "rolling_mean({Series}, 20)"}},
	{"Rank in its own history", "From 0 to 1, which is a record high.", Formula{Name: "rank", Formula: "rank({Series})"}},
	{"Z-score", "The distance from its mean so far.", Formula{Name: "zscore", Formula: "zscore({Series})", Units: "standard deviations"}},
}

// TransformSchema implements huma.SchemaTransformer, to offer the recipes in a form.
func (Formula) TransformSchema(_ huma.Registry, schema *huma.Schema) *huma.Schema {
	schema.Properties["formula"].Extensions = map[string]any{"x-recipes": recipes}
	return schema
}
