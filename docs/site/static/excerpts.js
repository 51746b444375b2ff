// Under each page that a search finds, quote the sections that have its words. conf.py writes SECTIONS.
// Sphinx's own excerpts fetch each page, which a browser refuses for a file.
addEventListener("DOMContentLoaded", () => {
  const query = (new URLSearchParams(location.search).get("q") ?? "").trim().toLowerCase();
  const words = query.split(/\s+/);

  function excerpt(page, { anchor, heading, text }) {
    const lower = text.toLowerCase();
    const start = Math.max(0, lower.indexOf([query, ...words].find((part) => lower.includes(part))) - 80);
    const paragraph = document.createElement("p");
    const link = Object.assign(document.createElement("a"), { href: `${page}#${anchor}`, textContent: heading });
    paragraph.append(link, `: …${text.slice(start, start + 220).replace(/^\S*\s|\s\S*$/g, " ")}…`);
    return paragraph;
  }

  function quote(item) {
    const page = item.querySelector("a").getAttribute("href");
    const having = (parts) =>
      (SECTIONS[page] ?? []).filter(({ text }) => parts.every((part) => text.toLowerCase().includes(part)));
    const best = [[query], words, ...words.map((word) => [word])].map(having).find((found) => found.length) ?? [];
    item.append(...best.slice(0, 3).map((section) => excerpt(page, section)));
  }

  document.querySelectorAll("ul.search li").forEach(quote); // the first is listed at once, and the others later
  new MutationObserver((changes) => {
    changes.flatMap((change) => [...change.addedNodes]).filter((node) => node.tagName === "LI").forEach(quote);
  }).observe(document.getElementById("search-results"), { childList: true, subtree: true });
});
