package main

import (
	"time"

	"github.com/sysrisk/sysrisk/internal/feeds/provider"
)

// requestGap stays under FRED's limit of two requests a second.
const requestGap = 600 * time.Millisecond

// providerFlags are the only place that knows the providers' addresses.
type providerFlags struct {
	FREDKey string `name:"fred-api-key" placeholder:"KEY" help:"Key for FRED's API. Prefer the variable: other users can see flags."`
	FREDAPI string `name:"fred-api-url" default:"https://api.stlouisfed.org" help:"Base address of FRED with a key, or off."`
	FREDCSV string `name:"fred-csv-url" default:"https://fred.stlouisfed.org" help:"Base address of FRED without a key, or off."`
	ECB     string `name:"ecb-url" default:"https://data-api.ecb.europa.eu" help:"Base address of the ECB Data Portal, or off."`
}

func (f providerFlags) config() provider.Config {
	address := func(flag string) string {
		if flag == "off" {
			return ""
		}
		return flag
	}
	return provider.Config{FREDKey: f.FREDKey, FREDAPI: address(f.FREDAPI), FREDCSV: address(f.FREDCSV), ECB: address(f.ECB), Gap: requestGap}
}
