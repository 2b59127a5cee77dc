"""The headers that are known by their words alone."""

# In lower case, without punctuation or a measure such as "(MW)". Where several columns could be
# the name or the hour, the earlier spelling wins.
_SPELLINGS = {
    "name": "unit unitname genname generatorname name thermalunit generator gen genuid duid unitid"
    " genid generatorid unitno genno generatorno unitnumber generatornumber generatingunit"
    " generationunit resource resourcename units id g plant plantname powerplant station"
    " stationname powerstation no number i",
    "pmin": "pmin min minimum pgmin pimin pgimin minp minpower minoutput mincapacity mincap minload"
    " mingen minimumpower minimumoutput minimumcapacity minimumload mingeneration"
    " minimumgeneration powermin lowerlimit lowerbound mwmin minmw genmin gmin ecomin economicmin"
    " economicminimum minstablelevel minimumstablelevel minstablegeneration technicalminimum"
    " minimumstablegeneration poweroutputminimum minpoweroutput minimumpoweroutput capacitymin"
    " outputmin lsl pminimum",
    "pmax": "pmax max maximum pgmax pimax pgimax maxp maxpower maxoutput maxcapacity maxcap maxgen"
    " cap capacity maximumpower maximumoutput maximumcapacity maxgeneration maximumgeneration"
    " powermax upperlimit upperbound pnom installedcapacity mwmax maxmw genmax gmax ecomax"
    " economicmax economicmaximum poweroutputmaximum maxpoweroutput maximumpoweroutput"
    " capacitymax outputmax hsl pmaximum",
    "pmin_pu": "pminpu minpu",
    "pmax_pu": "pmaxpu",
    "quadratic": "quadratic c2 a2 quad quadraticcost costquadratic costc2 marginalcostquadratic"
    " quadcost costquad quadraticcoefficient quadraticterm",
    "linear": "linear c1 a1 cvar cost linearcost costlinear costc1 marginalcost variablecost"
    " varcost lincost costlin linearcoefficient linearterm mc srmc incrementalcost",
    "constant": "constant c0 a0 cfix const fixedcost constantcost costconstant costc0 noloadcost"
    " noload constcost costconst costfixed constantterm constantcoefficient",
    "amplitude": "amplitude valveamplitude",
    "frequency": "valvefrequency",
    "heat_rate": "heatrate avgheatrate averageheatrate netheatrate incrementalheatrate"
    " fullloadheatrate",
    "efficiency": "",
    "fuel_price": "fuelprice fuelcost priceoffuel costoffuel",
    "vom": "vom varom variableom variableomcost varomcost vomcost variableoandm omvar omvariable"
    " nonfuelvariablecost vomcharge",
    "p0": "p0 po pi0 pio pg0 pinit pini pinitial initialoutput initialpower initialgeneration"
    " poweroutputt0",
    "ramp_up": "rampup ur ru uri upramp rampuprate rampuplimit upramprate upramplimit ramprateup"
    " ramplimitup rup",
    "ramp_down": "rampdown dr rd dri downramp rampdownrate rampdownlimit downramprate downramplimit"
    " rampratedown rampdn ramplimitdown rdown rdn",
    "ramp": "ramp ramprate ramplimit",
    "ramp_up_pu": "",
    "ramp_down_pu": "",
    "ramp_pu": "",
    "zones": "zones poz pozs prohibitedzones prohibitedzone prohibitedoperatingzones"
    " prohibitedoperatingzone",
    "fuel": "fuel fueltype fuelno segment",
    "status": "status genstatus unitstatus inservice active enabled online onoff operatingstatus"
    " isactive isonline inoperation",
    "outage": "outofservice onoutage offline retired disabled",
    "count": "",
    "reserve_max": "reservemax maxreserve maximumreserve reservecap reservecapacity reservelimit"
    " spinningreservemax maxspinningreserve spinningreservecapacity srmax",
    "em_a": "",
    "em_b": "",
    "em_c": "",
    "em_eta": "",
    "em_delta": "",
    "hour": "hour hours hr h t time timestamp datetime period hourending he hourofday interval",
    "date": "date day",
    "bus": "",
    "demand": "demand load pd dem pload powerdemand loaddemand totaldemand totalload systemload"
    " systemdemand mwload",
    "reserve": "reserve reserves spinningreserve reserverequirement spinningreserverequirement sr",
    "mw": "mw output p pg pi power dispatch generation poweroutput",
    "share": "",
}
MEANINGS = (*_SPELLINGS, "ignore")
_BY_SPELLING = {
    spelling: (meaning, rank)
    for meaning, spellings in _SPELLINGS.items()
    for rank, spelling in enumerate(spellings.split())
}


def spelled_meaning(word: str) -> str | None:
    return _BY_SPELLING.get(word, (None, 0))[0]


def spelling_rank(word: str) -> int:
    return _BY_SPELLING.get(word, (None, 0))[1]
