package forecast

// PercentileColumns are the usual ones of the columns q01 to q99, which a row has all of.
type PercentileColumns struct {
	Q05 float64 `json:"q05" doc:"The 5th percentile. Every other from q01 to q99 is a column too."`
	Q10 float64 `json:"q10"`
	Q25 float64 `json:"q25"`
	Q50 float64 `json:"q50"`
	Q75 float64 `json:"q75"`
	Q90 float64 `json:"q90"`
	Q95 float64 `json:"q95"`
}

// RiskColumns are those that [RiskNames] names.
type RiskColumns struct {
	ES05   float64 `json:"es05" doc:"Expected shortfall: the mean of the lowest 5% of outcomes, with its sign reversed."`
	ES10   float64 `json:"es10"`
	ES20   float64 `json:"es20"`
	VaR05  float64 `json:"var05" doc:"Value at risk: the 5th percentile, with its sign reversed."`
	VaR10  float64 `json:"var10"`
	VaR20  float64 `json:"var20"`
	Median float64 `json:"median"`
}
