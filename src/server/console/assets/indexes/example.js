// The example index, and queries that find something in it.

export const EXAMPLE = {
  name: "example",
  documents: [
    {
      id: "fyke-nets.txt",
      text:
        "A fyke is a long bag of netting held open by hoops. Each hoop is smaller than the one " +
        "before, and a funnel inside it lets a fish swim on but not back. The net stands still " +
        "and the river does the work.",
    },
    {
      id: "eels.txt",
      text:
        "Eels travel downstream on dark autumn nights, when the water is high and there is no " +
        "moon. A net set at dusk near the bank may be heavy by morning.",
    },
    {
      id: "mending.txt",
      text: "Dry the net in the shade, since sunlight weakens the twine. Mend every torn mesh on " +
        "the day you find it: a hole that one fish has found is soon known to all.",
    },
    {
      id: "tides.txt",
      text: "In an estuary the current turns four times a day. Stake the wings so that they face " +
        "the ebb, and lift the net at slack water.",
    },
  ],
  search: "the net",
  essay:
    "My uncle fished all his life. Eels travel downstream on dark autumn nights, he told us, " +
    "so we slept by day. He used a long bag of netting held open by hoops, and he checked it " +
    "daily, for a hole that one fish has found is soon known to all.",
};
