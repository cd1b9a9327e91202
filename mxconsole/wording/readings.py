"""Lists the choices made where the circulars are silent, or open to two readings."""

from mxconsole.language import N_

READINGS = {
    "edition_date": N_("The 2009 edition starts on the date of the articles that its circular added."),
    "family_hours": N_(
        "A product whose hours the circulars do not give takes those of its family, early closes included."
    ),
    "extended_hours": N_("Extended hours are those before 06:00, when the day of 2012 began."),
    "inferred_expiry": N_("OCR's last trading day is inferred from two of the Bourse's dates."),
    "follows_family": N_("A product that an edition does not name follows its family's procedure."),
    "window_ends": N_("A closing range includes both of its ends. Strips never count."),
    "implied_orders": N_("Implied orders never set a price."),
    "order_age": N_("An order's age runs from its entry, last price change or last size increase."),
    "single_orders": N_("Each booked order must reach the size by itself."),
    "combined_sizes": N_("Old-enough orders at a price or better add up to the size."),
    "rounding": N_("A tie rounds toward the previous settlement, and up when that does not decide."),
    "spread_weight": N_("A spread trade weighs its quantity times the leg's ratio."),
    "top_up": N_("Only orders near the traded mean top up an average."),
    "cumulated_volume": N_("The minimum volume is a cumulated total, and the average is weighted."),
    "month_order": N_("Later months settle in order of expiry, then earlier months going backward."),
    "back_month_quote": N_("A back month with no trade takes the quote nearest its previous settlement."),
    "roll_first": N_("A traded spread with the front month comes before the month's own trades."),
    "carry_then_posted": N_("A carried or derived price is then held to the posted market."),
    "calendar_spreads_first": N_(
        "Calendar spreads come before other strategies. The booked orders are the month's own, not the strategy's."
    ),
    "own_price_first": N_("A quarterly month before the anchor tries its own price first."),
    "sufficient_period": N_("A “sufficient period” is 20 s, unless the desk's rulebook says otherwise."),
    "stopped_trading": N_("A contract that stopped trading before the close takes its final settlement price."),
    "bond_options": N_("Options on bond futures follow the procedure for options on BAX."),
    "option_average": N_("The second step is the weighted average of the last 30 min."),
    "black_model": N_("The theoretical price is Black's model for futures."),
    "straddle_floor": N_(
        "Model-priced legs rise one tick at a time, in turn and the call first. Each stops at its own offer."
    ),
    "bond_final": N_(
        "The final price of a bond future is found as its daily price is, which the proposal reports as the practice."
    ),
    "option_final": N_("An option's final price is its intrinsic value, which only the proposal states."),
    "limit_is_inside": N_("A price on a limit is inside the range."),
    "tier_boundary": N_("The circular puts 20.00 in two tiers; it takes the lower one."),
    "emissions_increment": N_(
        "The increment for CO2e futures comes from the analysis in circular 066-2010, not from its table."
    ),
    "strategy_without_row": N_(
        "A strategy with no row takes its largest leg's increment if regular, and the sum of its legs if implied."
    ),
    "leg_ratios": N_("In a sum of legs, each leg's increment counts as many times as its ratio."),
    "early_session": N_("The underlying is taken as closed before 09:30."),
    "adjusted_tick": N_("The adjusted price is the last tradable tick inside the range."),
    "late_request": N_("From 2010, a late request is still judged, with its delay shown."),
    "late_agreement": N_(
        "From 2010, an agreement that comes late, but before the decision, still counts, with its delay shown."
    ),
    "inside_stands": N_("Before 2010, a trade inside the range stands even if all parties agree."),
    "silence_refuses": N_("Once the time to agree is over, a party that is still silent is taken to refuse."),
    "index_strategies": N_("Strategies on index futures wait 5 s at any size."),
    "etf_crosses": N_("ETF options cross as equity options do."),
    "strictly_between": N_("An option cross with no delay must be strictly between the bid and the offer."),
    "waited_cross": N_("An option cross that waited the longer delay is an ordinary cross, whatever its size."),
    "half_the_residual": N_("The participant keeps at least half of the residual quantity."),
    "sharing": N_("The 2008 text on sharing among market makers applies to every edition."),
    "block_legs": N_("In a block strategy, each leg must reach its own minimum."),
    "round_the_rate": N_("The rate is rounded, as the rule says, and not the price, as the contract sheet says."),
    "inferred_rounding": N_("The rounding is inferred from published prices."),
    "emissions_rounding": N_("The final price is rounded half up to the tick."),
    "net_and_gross": N_("A limit applies to the net position, and a reporting level to the gross long or gross short."),
}
# Only older entries rest on these readings.
RETIRED_READINGS = {"calendar_spreads_only": N_("Only calendar spreads count in this step.")}
