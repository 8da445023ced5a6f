// A set that shows the options of one pattern, and a text for it.

export const EXAMPLE = {
  set: {
    name: "example",
    options: { loose: true, whole_words: true },
    patterns: [
      { text: "Lisbon", mask: "<CITY>" },
      { text: "Lisbon Treaty", action: "allow" },
      { text: "WHO", ignore_case: false },
      { regex: "password=(\\S+)", group: 1, id: "password" },
    ],
  },
  text: "Who met the WHO in LISBÓN? See the Lisbon Treaty, with password=plum-7731 or in Lis",
};
