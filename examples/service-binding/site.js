export default {
  /** Answers `/?name=oslo` with the best few cities. Visitors reach only the query that is written here. */
  async fetch(request, env) {
    const name = new URL(request.url).searchParams.get("name");
    if (!name) return Response.json({ error: "give a name, as in /?name=oslo" }, { status: 400 });

    // The binding decides where this goes, so the host can be any.
    const response = await env.SEARCH.fetch("https://search/cities/_search", {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify({ query: { match: { name } }, size: 5, _source: ["name", "country"] }),
    });
    if (!response.ok) {
      console.error(await response.text());
      return Response.json({ error: "the search failed" }, { status: 502 });
    }
    const { hits } = await response.json();
    return Response.json(hits.hits.map((hit) => hit._source));
  },
};
