// The card of the person or the place that was clicked on.

class Card {
  constructor(inspect) {
    this.inspect = inspect;
    this.closer = html("button", { type: "button", class: "abm-closer", onclick: () => inspect({}) }, "×");
    [this.facts, this.chain] = [html("div"), html("div", { class: "abm-chain" })];
    this.periods = html("table");
    this.node = html("div", { class: "abm-card", hidden: "" }, this.closer, this.facts, this.chain, this.periods);
  }

  show(card, period, texts) {
    this.node.hidden = !card;
    if (!card) return;
    this.closer.ariaLabel = texts.close;
    this.facts.replaceChildren(html("h3", {}, card.title), html("p", {}, card.facts.join(" · ")));
    this.periods.replaceChildren(...card.periods.map((text, at) => html("tr", { class: at === period ? "abm-now" : null },
      html("th", {}, texts.names[PERIODS[at]]), html("td", {}, text))));
    rebuild(this.chain, card.chain, () => card.chain.flatMap(({ title, entries, more }) => [
      html("h4", {}, title), html("ul", {}, entries.map((entry) => this.line(entry)), more && html("li", {}, "…"))]));
  }

  line({ who, at, where, when }) {
    const follow = () => this.inspect({ what: "person", at });
    const name = at === null ? who : html("button", { type: "button", onclick: follow }, who);
    return html("li", {}, name, where && ` · ${where}`, ` · ${when}`);
  }
}
