package tracker

import (
	"context"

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
	names := monitor.Names{"date": true, "provisional": true}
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

// recipe is a formula to start from, with its operands between braces.
type recipe struct {
	Title   string `json:"title"`
	Name    string `json:"name"`
	Formula string `json:"formula"`
	About   string `json:"about"`
}

var recipes = []recipe{
	{"Ratio, in percent", "ratio", "100 * {Numerator} / {Denominator}", "Both must be in the same units."},
	{"Spread", "spread", "{Rate} - {Less}", "Both must be in the same units."},
	{
		"Credit gap, from credit and each quarter's GDP", "credit_gap", "hp_gap(100 * {Credit} / rolling_sum({GDP}, 4), 400000)",
		"The Basel gap, in percentage points. It needs quarterly data in the same units, with GDP that is not at annual rates.",
	},
	{
		"Credit gap, from credit and GDP at annual rates", "credit_gap", "hp_gap(100 * {Credit} / rolling_mean({GDP}, 4), 400000)",
		"The Basel gap, in percentage points. It needs quarterly data in the same units, with GDP at annual rates, as in the United States.",
	},
	{"Credit gap, from the ratio of credit to GDP", "credit_gap", "hp_gap({Ratio}, 400000)", "The Basel gap. It needs a quarterly ratio, in percent."},
	{"Buffer guide, from the credit gap", "buffer_guide", "min(2.5, max(0, 0.3125 * ({Gap} - 2)))", "Basel's guide for the countercyclical buffer, in percent of risk-weighted assets."},
	{"Growth over four periods, in percent", "growth", "100 * ({Series} / lag({Series}, 4) - 1)", "That is a year of quarters. For months, change the 4 to 12."},
	{"Moving average", "average", "rolling_mean({Series}, 20)", "Of the last 20 periods."},
	{"Rank in its own history", "rank", "rank({Series})", "From 0 to 1, which is a record high."},
	{"Z-score", "zscore", "zscore({Series})", "The distance from its mean so far, in standard deviations."},
}

// TransformSchema implements huma.SchemaTransformer, to offer the recipes in a form.
func (Formula) TransformSchema(_ huma.Registry, schema *huma.Schema) *huma.Schema {
	schema.Properties["formula"].Extensions = map[string]any{"x-recipes": recipes}
	return schema
}
