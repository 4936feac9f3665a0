import type { List } from "./types.js";

/** `await` it for one page, or `for await` it for every item of every page. */
export type ListPromise<Item> = Promise<List<Item>> & AsyncIterable<Item>;

/** Fetches the first page at once, and later ones only as a loop reaches them. */
export function paginate<Item, Query extends { cursor?: string }>(
  query: Query,
  fetchPage: (query: Query) => Promise<List<Item>>,
): ListPromise<Item> {
  const first = fetchPage(query);

  return Object.assign(first, {
    async *[Symbol.asyncIterator](): AsyncIterator<Item> {
      let page = await first;
      yield* page.data;
      while (page.has_more && page.next_cursor) {
        page = await fetchPage({ ...query, cursor: page.next_cursor });
        yield* page.data;
      }
    },
  });
}
