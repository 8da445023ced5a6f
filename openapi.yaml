openapi: 3.1.0
info:
  title: fyke
  description: A streaming matcher. Text is bytes, and offsets are zero-based and half-open. Request bodies may be compressed with gzip or zstd. An unknown option or field in a request is an error; clients ignore fields of a reply that they do not know.
  license:
    name: MIT OR Apache-2.0
    identifier: MIT OR Apache-2.0
  version: 0.1.0
paths:
  /healthz:
    get:
      tags:
      - health
      summary: Check that the server runs
      operationId: health
      responses:
        '200':
          description: It runs
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Health'
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
      - {}
  /metrics:
    get:
      tags:
      - health
      summary: Read the metrics
      operationId: metrics
      responses:
        '200':
          description: Prometheus text
          content:
            text/plain:
              schema:
                type: string
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /readyz:
    get:
      tags:
      - health
      summary: Check that the server takes new work
      operationId: readiness
      responses:
        '200':
          description: It is ready
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Health'
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
      - {}
  /v1/analyze/automata-equivalence:
    post:
      tags:
      - analyze
      summary: Tell whether two automata accept the same words
      operationId: analyze_automata_equivalence
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/AutomataEquivalenceRequest'
        required: true
      responses:
        '200':
          description: The answer
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/AutomataEquivalenceReply'
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/analyze/binary-equivalent:
    post:
      tags:
      - analyze
      summary: Make the least binary word with the periods of a text
      operationId: analyze_binary_equivalent
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/TextRequest'
        required: true
      responses:
        '200':
          description: The answer
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/BinaryEquivalentReply'
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/analyze/borders:
    post:
      tags:
      - analyze
      summary: List the borders and periods of a text
      operationId: analyze_borders
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/TextRequest'
        required: true
      responses:
        '200':
          description: The answer
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/BordersReply'
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/analyze/closest:
    post:
      tags:
      - analyze
      summary: Find the substring with the least edit distance from a pattern
      operationId: analyze_closest
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/ClosestRequest'
        required: true
      responses:
        '200':
          description: The answer
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/ClosestReply'
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/analyze/common-substring:
    post:
      tags:
      - analyze
      summary: Find the longest substring of two texts
      operationId: analyze_common_substring
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/PairRequest'
        required: true
      responses:
        '200':
          description: The answer
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/CommonSubstringReply'
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/analyze/cyclic-equivalence:
    post:
      tags:
      - analyze
      summary: Tell whether one text is a rotation of another
      operationId: analyze_cyclic_equivalence
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/PairRequest'
        required: true
      responses:
        '200':
          description: The answer
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/CyclicEquivalenceReply'
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/analyze/edit-distance:
    post:
      tags:
      - analyze
      summary: Count the fewest edits that turn one text into another
      operationId: analyze_edit_distance
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/EditDistanceRequest'
        required: true
      responses:
        '200':
          description: The answer
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/EditDistanceReply'
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/analyze/fibonacci-factor:
    post:
      tags:
      - analyze
      summary: Tell whether some Fibonacci words, joined, occur in a Fibonacci word
      operationId: analyze_fibonacci_factor
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/FibonacciFactorRequest'
        required: true
      responses:
        '200':
          description: The answer
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/FibonacciFactorReply'
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/analyze/least-rotation:
    post:
      tags:
      - analyze
      summary: Find the rotation that is first in dictionary order
      operationId: analyze_least_rotation
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/TextRequest'
        required: true
      responses:
        '200':
          description: The answer
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/LeastRotationReply'
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/analyze/longest-repeat:
    post:
      tags:
      - analyze
      summary: Find the longest substring that occurs several times
      operationId: analyze_longest_repeat
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/LongestRepeatRequest'
        required: true
      responses:
        '200':
          description: The answer
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/LongestRepeatReply'
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/analyze/lz:
    post:
      tags:
      - analyze
      summary: Cut a text into Lempel-Ziv factors
      operationId: analyze_lz
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/TextRequest'
        required: true
      responses:
        '200':
          description: The answer
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/LzReply'
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/analyze/maximal-suffix:
    post:
      tags:
      - analyze
      summary: Find the suffix that is last in dictionary order
      operationId: analyze_maximal_suffix
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/MaximalSuffixRequest'
        required: true
      responses:
        '200':
          description: The answer
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/MaximalSuffixReply'
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/analyze/minimize:
    post:
      tags:
      - analyze
      summary: Make the smallest automaton that accepts the same words
      operationId: analyze_minimize
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/MinimizeRequest'
        required: true
      responses:
        '200':
          description: The answer
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/MinimizeReply'
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/analyze/square:
    post:
      tags:
      - analyze
      summary: Find a piece of a text that is repeated at once
      operationId: analyze_square
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/SquareRequest'
        required: true
      responses:
        '200':
          description: The answer
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/SquareReply'
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/analyze/square-equivalence:
    post:
      tags:
      - analyze
      summary: Tell whether doubling factors and halving squares turns one text into another
      operationId: analyze_square_equivalence
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/PairRequest'
        required: true
      responses:
        '200':
          description: The answer
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/SquareEquivalenceReply'
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/analyze/superstring:
    post:
      tags:
      - analyze
      summary: Merge words into a short text that contains them all
      operationId: analyze_superstring
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/SuperstringRequest'
        required: true
      responses:
        '200':
          description: The answer
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/SuperstringReply'
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/analyze/trace:
    post:
      tags:
      - analyze
      summary: Count the steps that an engine takes on a text
      operationId: analyze_trace
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/TraceRequest'
        required: true
      responses:
        '200':
          description: The answer
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/TraceReply'
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/analyze/wildcard:
    post:
      tags:
      - analyze
      summary: Find a pattern in a text when both may hold wildcards
      operationId: analyze_wildcard
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/WildcardRequest'
        required: true
      responses:
        '200':
          description: The answer
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/WildcardReply'
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/build/automaton:
    post:
      tags:
      - build
      summary: Build the automaton that finds some patterns
      operationId: build_automaton
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/AutomatonRequest'
        required: true
      responses:
        '200':
          description: The Aho-Corasick automaton, with all its edges
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/AutomatonReply'
            text/vnd.graphviz:
              schema:
                type: string
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/build/subword-graph:
    post:
      tags:
      - build
      summary: Build the subword graph (DAWG) of a text
      operationId: build_subword_graph
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/SubwordGraphRequest'
        required: true
      responses:
        '200':
          description: The smallest automaton that accepts the text's suffixes
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/SubwordGraphReply'
            text/vnd.graphviz:
              schema:
                type: string
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/build/suffix-array:
    post:
      tags:
      - build
      summary: Sort the suffixes or rotations of a text
      operationId: build_suffix_array
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/SuffixArrayRequest'
        required: true
      responses:
        '200':
          description: The array. In binary, `suffix_array` alone as little-endian u32
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/SuffixArrayReply'
            application/octet-stream: {}
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/build/suffix-tree:
    post:
      tags:
      - build
      summary: Build the suffix tree of a text
      operationId: build_suffix_tree
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/SuffixTreeRequest'
        required: true
      responses:
        '200':
          description: The tree of the text and an end marker
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/SuffixTreeReply'
            text/vnd.graphviz:
              schema:
                type: string
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/generate/{family}:
    get:
      tags:
      - generate
      summary: Make a word of a well-known family
      operationId: generate
      parameters:
      - name: family
        in: path
        required: true
        schema:
          type: string
          enum:
          - fibonacci
          - thue-morse
          - square-free
          - kolakoski
          - hanoi
          - champernowne
          - richest
          - morphic
          - pascal
          - de-bruijn
          - lyndon
      - name: length
        in: query
        description: How many symbols, for every family that has no `order`.
        required: false
        schema:
          type: integer
          minimum: 0
      - name: order
        in: query
        description: |-
          For `pascal` the row, for `de-bruijn` the length of the factors, and for `lyndon` the
          greatest length.
        required: false
        schema:
          type: integer
          minimum: 0
      - name: method
        in: query
        description: |-
          For `square-free`, `thue` (the default) or `midpoint`. For `de-bruijn`, `lyndon` (the
          default) or `euler`.
        required: false
        schema:
          type: string
      - name: rules
        in: query
        description: For `morphic`, what each symbol becomes.
        required: false
        schema:
          type: string
        example: a:ab,b:a
      - name: start
        in: query
        description: |-
          For `morphic`, the first symbol. The default is the first whose rule begins with itself and
          goes on.
        required: false
        schema:
          type: string
      responses:
        '200':
          description: The word
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Generated'
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/indexes:
    get:
      tags:
      - indexes
      summary: List the indexes
      operationId: list_indexes
      parameters:
      - name: limit
        in: query
        description: The most entries on the page, 100 by default.
        required: false
        schema:
          type: integer
          maximum: 10000
          minimum: 1
      - name: cursor
        in: query
        description: The `next` of the page before.
        required: false
        schema:
          type: string
      responses:
        '200':
          description: A page of indexes
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/IndexPage'
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/indexes/{index}:
    get:
      tags:
      - indexes
      summary: Describe an index
      operationId: describe_index
      parameters:
      - name: index
        in: path
        required: true
        schema:
          $ref: '#/components/schemas/Name'
      - name: min_version
        in: query
        description: The least `version` to answer from. A server that is behind catches up with the store first.
        required: false
        schema:
          type: integer
          format: int64
          minimum: 0
      responses:
        '200':
          description: The index
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/IndexDescription'
        '304':
          description: '`If-None-Match` names the current version'
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
    put:
      tags:
      - indexes
      summary: Create an empty index
      description: |-
        Its options are fixed for its life. They go in the body, in the query, or in both. An index that
        is created by its first document has none. `If-None-Match: *` only creates.
      operationId: create_index
      parameters:
      - name: index
        in: path
        required: true
        schema:
          $ref: '#/components/schemas/Name'
      - name: ignore_case
        in: query
        description: Compare under Unicode simple case folding.
        required: false
        schema:
          type: boolean
      - name: fold
        in: query
        required: false
        schema:
          type: array
          items:
            type: string
            enum:
            - escapes
            - forms
            - accents
            - punctuation
            - spaces
            - gaps
      - name: loose
        in: query
        description: |-
          Add `ignore_case` and the foldings `escapes`, `forms`, `accents` and `spaces` to the other
          options. A description has it if the index has all of those.
        required: false
        schema:
          type: boolean
      requestBody:
        content:
          application/json:
            schema:
              oneOf:
              - $ref: '#/components/schemas/IndexOptions'
              - type: 'null'
      responses:
        '200':
          description: It was there, with the same options
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/IndexDescription'
        '201':
          description: It is new
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/IndexDescription'
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
    delete:
      tags:
      - indexes
      summary: Delete an index with all its documents
      description: '`If-Match: "VERSION"` deletes only that version.'
      operationId: delete_index
      parameters:
      - name: index
        in: path
        required: true
        schema:
          $ref: '#/components/schemas/Name'
      responses:
        '204':
          description: It is deleted
          headers:
            Fyke-Version:
              schema:
                type: integer
                format: int64
                minimum: 0
              description: For `min_version`
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/indexes/{index}/count:
    get:
      tags:
      - indexes
      summary: Count the occurrences of a text
      operationId: count_in_index
      parameters:
      - name: index
        in: path
        required: true
        schema:
          $ref: '#/components/schemas/Name'
      - name: q
        in: query
        description: The text to look for. It is not empty.
        required: false
        schema:
          type: string
      - name: q_base64
        in: query
        description: Any bytes, in place of `q`.
        required: false
        schema:
          type: string
      - name: ignore_case
        in: query
        description: Compare under Unicode simple case folding. An index that ignores case always does.
        required: false
        schema:
          type: boolean
      - name: by
        in: query
        description: '`document`: also count in each document. `limit` and `cursor` choose a page of those.'
        required: false
        schema:
          type: string
          enum:
          - document
      - name: limit
        in: query
        description: The most entries on the page, 100 by default.
        required: false
        schema:
          type: integer
          maximum: 10000
          minimum: 1
      - name: cursor
        in: query
        description: The `next` of the page before.
        required: false
        schema:
          type: string
      - name: min_version
        in: query
        description: The least `version` to answer from. A server that is behind catches up with the store first.
        required: false
        schema:
          type: integer
          format: int64
          minimum: 0
      responses:
        '200':
          description: The count
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/IndexCount'
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
    post:
      tags:
      - indexes
      summary: Count the occurrences of many texts
      operationId: count_batch_in_index
      parameters:
      - name: index
        in: path
        required: true
        schema:
          $ref: '#/components/schemas/Name'
      - name: ignore_case
        in: query
        description: Compare under Unicode simple case folding. An index that ignores case always does.
        required: false
        schema:
          type: boolean
      - name: min_version
        in: query
        description: The least `version` to answer from. A server that is behind catches up with the store first.
        required: false
        schema:
          type: integer
          format: int64
          minimum: 0
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/IndexQueries'
        required: true
      responses:
        '200':
          description: The counts
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/IndexCounts'
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/indexes/{index}/documents:
    get:
      tags:
      - indexes
      summary: List the documents
      operationId: list_documents
      parameters:
      - name: index
        in: path
        required: true
        schema:
          $ref: '#/components/schemas/Name'
      - name: limit
        in: query
        description: The most entries on the page, 100 by default.
        required: false
        schema:
          type: integer
          maximum: 10000
          minimum: 1
      - name: cursor
        in: query
        description: The `next` of the page before.
        required: false
        schema:
          type: string
      - name: min_version
        in: query
        description: The least `version` to answer from. A server that is behind catches up with the store first.
        required: false
        schema:
          type: integer
          format: int64
          minimum: 0
      responses:
        '200':
          description: A page of documents
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/DocumentPage'
        '304':
          description: '`If-None-Match` names the index''s current version'
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
    post:
      tags:
      - indexes
      summary: Add or replace many documents
      description: |-
        They are added all at once, or not at all. `If-Match: "VERSION"` writes only to that version of
        the index, and `If-None-Match: *` only creates an index.
      operationId: add_documents
      parameters:
      - name: index
        in: path
        required: true
        schema:
          $ref: '#/components/schemas/Name'
      - name: id_field
        in: query
        description: The field or column that holds a document's id.
        required: false
        schema:
          type: string
          default: id
      - name: text_field
        in: query
        description: The field or column that holds its text.
        required: false
        schema:
          type: string
          default: text
      - name: format
        in: query
        description: How the body holds its documents. By default it is JSON Lines or a JSON array.
        required: false
        schema:
          type: string
          description: How a file holds its documents.
          enum:
          - jsonl
          - json
          - csv
      - name: on_error
        in: query
        description: '`skip` adds the good records and lists the bad ones. By default one bad record fails the bulk.'
        required: false
        schema:
          type: string
          description: What to do about a bad record.
          enum:
          - fail
          - skip
      - name: charset
        in: query
        description: |-
          The body's encoding, such as `windows-1250`. It overrides the content type's, and a
          byte-order mark overrides both.
        required: false
        schema:
          type: string
      requestBody:
        description: A JSON array, JSON Lines with one such object a line, or with `format=csv` a table
        content:
          application/json:
            schema:
              type: array
              items:
                $ref: '#/components/schemas/BulkDocument'
          application/x-ndjson:
            schema:
              type: string
          text/csv:
            schema:
              type: string
        required: true
      responses:
        '200':
          description: The documents are added
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/DocumentsAdded'
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/indexes/{index}/documents/{id}:
    get:
      tags:
      - indexes
      summary: Get a document's text
      operationId: get_document
      parameters:
      - name: index
        in: path
        required: true
        schema:
          $ref: '#/components/schemas/Name'
      - name: id
        in: path
        required: true
        schema:
          type: string
          maxLength: 512
          minLength: 1
      - name: min_version
        in: query
        description: The least `version` to answer from. A server that is behind catches up with the store first.
        required: false
        schema:
          type: integer
          format: int64
          minimum: 0
      responses:
        '200':
          description: The stored bytes
          content:
            application/octet-stream:
              schema:
                $ref: '#/components/schemas/Binary'
        '304':
          description: '`If-None-Match` names the document''s `ETag`'
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
    put:
      tags:
      - indexes
      summary: Add or replace a document
      description: '`If-Match` with the `ETag` of a `GET` replaces only that text, and `If-None-Match: *` only adds.'
      operationId: put_document
      parameters:
      - name: index
        in: path
        required: true
        schema:
          $ref: '#/components/schemas/Name'
      - name: id
        in: path
        required: true
        schema:
          type: string
          maxLength: 512
          minLength: 1
      - name: charset
        in: query
        description: |-
          The body's encoding, such as `windows-1250`. It overrides the content type's, and a
          byte-order mark overrides both.
        required: false
        schema:
          type: string
      requestBody:
        description: The document
        content:
          application/octet-stream:
            schema:
              $ref: '#/components/schemas/Binary'
          text/plain:
            schema:
              type: string
        required: true
      responses:
        '200':
          description: It has replaced one
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/DocumentPut'
        '201':
          description: It is new
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/DocumentPut'
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
    delete:
      tags:
      - indexes
      summary: Delete a document
      operationId: delete_document
      parameters:
      - name: index
        in: path
        required: true
        schema:
          $ref: '#/components/schemas/Name'
      - name: id
        in: path
        required: true
        schema:
          type: string
          maxLength: 512
          minLength: 1
      responses:
        '204':
          description: It is deleted
          headers:
            Fyke-Version:
              schema:
                type: integer
                format: int64
                minimum: 0
              description: For `min_version`
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/indexes/{index}/next:
    get:
      tags:
      - indexes
      summary: Count the symbols that follow a text
      operationId: next_in_index
      parameters:
      - name: index
        in: path
        required: true
        schema:
          $ref: '#/components/schemas/Name'
      - name: q
        in: query
        description: The text to look for. It is not empty.
        required: false
        schema:
          type: string
      - name: q_base64
        in: query
        description: Any bytes, in place of `q`.
        required: false
        schema:
          type: string
      - name: backoff
        in: query
        description: Use the longest suffix of the query that occurs, which may be empty.
        required: false
        schema:
          type: boolean
      - name: min_version
        in: query
        description: The least `version` to answer from. A server that is behind catches up with the store first.
        required: false
        schema:
          type: integer
          format: int64
          minimum: 0
      responses:
        '200':
          description: The symbols
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/NextSymbols'
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/indexes/{index}/repeats:
    get:
      tags:
      - indexes
      summary: Find the longest maximal repeats
      description: |-
        A repeat is maximal if every extension of it, left or right, occurs less often. This sorts the
        whole index.
      operationId: repeats_in_index
      parameters:
      - name: index
        in: path
        required: true
        schema:
          $ref: '#/components/schemas/Name'
      - name: min_length
        in: query
        description: The fewest symbols in a repeat.
        required: false
        schema:
          type: integer
          default: 1
          minimum: 1
      - name: min_count
        in: query
        description: The fewest occurrences of a repeat.
        required: false
        schema:
          type: integer
          default: 2
          minimum: 0
      - name: limit
        in: query
        description: The most repeats.
        required: false
        schema:
          type: integer
          default: 100
          maximum: 100000
          minimum: 1
      - name: unit
        in: query
        required: false
        schema:
          $ref: '#/components/schemas/Unit'
      - name: min_version
        in: query
        description: The least `version` to answer from. A server that is behind catches up with the store first.
        required: false
        schema:
          type: integer
          format: int64
          minimum: 0
      responses:
        '200':
          description: The repeats
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/IndexRepeats'
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/indexes/{index}/scan:
    post:
      tags:
      - indexes
      summary: Find copied passages in a text
      operationId: scan_against_index
      parameters:
      - name: index
        in: path
        required: true
        schema:
          $ref: '#/components/schemas/Name'
      - name: mode
        in: query
        required: false
        schema:
          type: string
          description: |-
            `matches`: each copied passage that cannot be extended. `symbols`: for each symbol, the length
            of the longest copy that ends with it. `stop`: the text up to the first copy of `min_length`.
          enum:
          - matches
          - symbols
          - stop
      - name: min_length
        in: query
        description: The fewest symbols in a passage, counted after folding.
        required: false
        schema:
          type: integer
          default: 50
          minimum: 1
      - name: unit
        in: query
        required: false
        schema:
          $ref: '#/components/schemas/Unit'
      - name: show
        in: query
        description: 'With `records`: give each record that has a passage, in `text`.'
        required: false
        schema:
          type: boolean
      - name: records
        in: query
        description: Read the text as records, and search each by itself
        required: false
        schema:
          type: string
          enum:
          - lines
          - jsonl
          - json
          - sse
      - name: field
        in: query
        description: 'In JSON records: search only this field, a name or a JSON Pointer; repeat it for more'
        required: false
        schema:
          type: array
          items:
            type: string
      - name: id_field
        in: query
        description: 'In JSON records: the field whose value names a record that has a match'
        required: false
        schema:
          type: string
      - name: min_version
        in: query
        description: The least `version` to answer from. A server that is behind catches up with the store first.
        required: false
        schema:
          type: integer
          format: int64
          minimum: 0
      - name: limit
        in: query
        description: 'The most matches to list: by default 10,000 in one reply, and all in NDJSON.'
        required: false
        schema:
          type: integer
          minimum: 0
      - name: binary
        in: query
        description: |-
          Takes the body as raw bytes, whatever its mark or charset. Without this, `redact` and `stop`
          refuse a body that looks like unmarked UTF-16, UTF-32 or compressed data.
        required: false
        schema:
          type: boolean
      - name: charset
        in: query
        description: |-
          The body's encoding, such as `windows-1250`. It overrides the content type's, and a
          byte-order mark overrides both.
        required: false
        schema:
          type: string
      requestBody:
        description: The text, of any size
        content:
          application/octet-stream:
            schema:
              $ref: '#/components/schemas/Binary'
          text/plain:
            schema:
              type: string
        required: true
      responses:
        '200':
          description: All the output; or the stream's messages, one a line; or in `mode=stop` the bare text
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/StreamDone'
            application/x-ndjson:
              schema:
                type: string
            text/plain:
              schema:
                type: string
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/indexes/{index}/search:
    get:
      tags:
      - indexes
      summary: Find the occurrences of a text
      operationId: search_index
      parameters:
      - name: index
        in: path
        required: true
        schema:
          $ref: '#/components/schemas/Name'
      - name: q
        in: query
        description: The text to look for. It is not empty.
        required: false
        schema:
          type: string
      - name: q_base64
        in: query
        description: Any bytes, in place of `q`.
        required: false
        schema:
          type: string
      - name: ignore_case
        in: query
        description: Compare under Unicode simple case folding. An index that ignores case always does.
        required: false
        schema:
          type: boolean
      - name: context
        in: query
        description: How many symbols to give on each side of a hit.
        required: false
        schema:
          type: integer
          default: 40
          maximum: 10000
          minimum: 0
      - name: unit
        in: query
        required: false
        schema:
          $ref: '#/components/schemas/Unit'
      - name: limit
        in: query
        description: The most entries on the page, 100 by default.
        required: false
        schema:
          type: integer
          maximum: 10000
          minimum: 1
      - name: cursor
        in: query
        description: The `next` of the page before.
        required: false
        schema:
          type: string
      - name: min_version
        in: query
        description: The least `version` to answer from. A server that is behind catches up with the store first.
        required: false
        schema:
          type: integer
          format: int64
          minimum: 0
      responses:
        '200':
          description: A page of hits
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/HitPage'
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/indexes/{index}/stream:
    get:
      tags:
      - indexes
      summary: Find copied passages in a live stream
      description: A WebSocket. It sees the index as it was on connecting.
      operationId: stream_against_index
      parameters:
      - name: index
        in: path
        required: true
        schema:
          $ref: '#/components/schemas/Name'
      - name: mode
        in: query
        required: false
        schema:
          type: string
          description: |-
            `matches`: each copied passage that cannot be extended. `symbols`: for each symbol, the length
            of the longest copy that ends with it. `stop`: the text up to the first copy of `min_length`.
          enum:
          - matches
          - symbols
          - stop
      - name: min_length
        in: query
        description: The fewest symbols in a passage, counted after folding.
        required: false
        schema:
          type: integer
          default: 50
          minimum: 1
      - name: unit
        in: query
        required: false
        schema:
          $ref: '#/components/schemas/Unit'
      - name: show
        in: query
        description: 'With `records`: give each record that has a passage, in `text`.'
        required: false
        schema:
          type: boolean
      - name: records
        in: query
        description: Read the text as records, and search each by itself
        required: false
        schema:
          type: string
          enum:
          - lines
          - jsonl
          - json
          - sse
      - name: field
        in: query
        description: 'In JSON records: search only this field, a name or a JSON Pointer; repeat it for more'
        required: false
        schema:
          type: array
          items:
            type: string
      - name: id_field
        in: query
        description: 'In JSON records: the field whose value names a record that has a match'
        required: false
        schema:
          type: string
      - name: min_version
        in: query
        description: The least `version` to answer from. A server that is behind catches up with the store first.
        required: false
        schema:
          type: integer
          format: int64
          minimum: 0
      - name: binary
        in: query
        description: Lets `redact` and `stop` take frames that look like UTF-16, UTF-32 or compressed data.
        required: false
        schema:
          type: boolean
      responses:
        '101':
          description: The stream's messages
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/StreamMessage'
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/patterns:
    get:
      tags:
      - patterns
      summary: List the sets
      operationId: list_sets
      parameters:
      - name: limit
        in: query
        description: The most entries on the page, 100 by default.
        required: false
        schema:
          type: integer
          maximum: 10000
          minimum: 1
      - name: cursor
        in: query
        description: The `next` of the page before.
        required: false
        schema:
          type: string
      responses:
        '200':
          description: A page of sets
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/SetList'
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/patterns/{name}:
    get:
      tags:
      - patterns
      summary: Read a set
      operationId: get_set
      parameters:
      - name: name
        in: path
        required: true
        schema:
          $ref: '#/components/schemas/Name'
      - name: limit
        in: query
        description: The most entries on the page, 100 by default.
        required: false
        schema:
          type: integer
          maximum: 10000
          minimum: 1
      - name: cursor
        in: query
        description: The `next` of the page before.
        required: false
        schema:
          type: string
      - name: min_version
        in: query
        description: The least `version` to answer from. A server that is behind catches up with the store first.
        required: false
        schema:
          type: integer
          format: int64
          minimum: 0
      responses:
        '200':
          description: The current version
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/SetPage'
        '304':
          description: '`If-None-Match` names the current version'
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
    put:
      tags:
      - patterns
      summary: Create or replace a set
      description: |-
        The body is JSON, a list with one pattern on each line, or what `format` says. `If-Match: "VERSION"` replaces only
        that version, and `If-None-Match: *` only creates.
      operationId: put_set
      parameters:
      - name: name
        in: path
        required: true
        schema:
          $ref: '#/components/schemas/Name'
      - name: engine
        in: query
        required: false
        schema:
          type: string
          enum:
          - auto
          - aho-corasick
          - mp
          - kmp
          - realtime
          - automaton
          - frugal
          - constant-space
      - name: ignore_case
        in: query
        description: Compare under Unicode simple case folding.
        required: false
        schema:
          type: boolean
      - name: whole_words
        in: query
        description: Match only where neither neighbour is a word symbol.
        required: false
        schema:
          type: boolean
      - name: unspaced_words
        in: query
        description: |-
          For whole words: an edge needs no boundary beside a symbol of a script that is written
          without spaces, such as Chinese.
        required: false
        schema:
          type: boolean
      - name: normalize
        in: query
        description: Also match each pattern's NFC and NFD spelling.
        required: false
        schema:
          type: boolean
      - name: fold
        in: query
        required: false
        schema:
          type: array
          items:
            type: string
            enum:
            - escapes
            - forms
            - accents
            - punctuation
            - spaces
            - gaps
      - name: loose
        in: query
        description: |-
          Add `ignore_case`, `unspaced_words` and the foldings `escapes`, `forms`, `accents` and
          `spaces` to the other options. A description has it if the set has all of those.
        required: false
        schema:
          type: boolean
      - name: encodings
        in: query
        description: |-
          Also match each literal as programs print it: trimmed, line by line, with the escapes of
          URLs, JSON, HTML and shells, and in Base64 or hexadecimal. With the folding `escapes`,
          literals and regexes are also found inside the escape sequences that it skips.
        required: false
        schema:
          type: boolean
      - name: wildcard
        in: query
        description: One character that, in a pattern, stands for any one symbol.
        required: false
        schema:
          type: string
          maxLength: 1
          minLength: 1
      - name: max_edits
        in: query
        description: Match within this many insertions, deletions or substitutions of symbols.
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: max_length
        in: query
        description: |-
          The most bytes that an attempt of a regex may read and stay undecided: 64 KiB by default.
          One that reads more is an occurrence, with `overlong`.
        required: false
        schema:
          type: integer
          maximum: 16777216
          minimum: 1
      - name: packs
        in: query
        required: false
        schema:
          type: array
          items:
            type: string
            enum:
            - secrets
            - pii
      - name: secret
        in: query
        description: 'Never show the patterns: not in a reply, an error or the log.'
        required: false
        schema:
          type: boolean
      - name: format
        in: query
        description: How to read the body. By default it is JSON if it is declared or looks so, and else lines.
        required: false
        schema:
          type: string
          enum:
          - json
          - lines
          - regexes
          - csv
          - env
          - fasta
          - gitleaks
      - name: column
        in: query
        description: The header cell above the patterns, in any case. It implies `format=csv`.
        required: false
        schema:
          type: string
      - name: id_column
        in: query
        description: 'With `column`: the header cell above their ids.'
        required: false
        schema:
          type: string
      - name: mask_column
        in: query
        description: 'With `column`: the header cell above their masks.'
        required: false
        schema:
          type: string
      - name: comments
        in: query
        description: Skip the lines that begin with `#`.
        required: false
        schema:
          type: boolean
      - name: charset
        in: query
        description: |-
          The body's encoding, such as `windows-1250`. It overrides the content type's, and a
          byte-order mark overrides both.
        required: false
        schema:
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/SetUpload'
          text/plain:
            schema:
              type: string
        required: true
      responses:
        '200':
          description: The set was replaced
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/SetWritten'
        '201':
          description: The set is new
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/SetWritten'
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
    delete:
      tags:
      - patterns
      summary: Delete a set
      description: Streams that `follow` it end with the error `deleted`, and its resume tokens stop working.
      operationId: delete_set
      parameters:
      - name: name
        in: path
        required: true
        schema:
          $ref: '#/components/schemas/Name'
      responses:
        '204':
          description: The set is deleted
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
    patch:
      tags:
      - patterns
      summary: Add and remove patterns
      description: Makes the next version. Concurrent patches all take effect, unless `If-Match` says otherwise.
      operationId: patch_set
      parameters:
      - name: name
        in: path
        required: true
        schema:
          $ref: '#/components/schemas/Name'
      - name: charset
        in: query
        description: |-
          The body's encoding, such as `windows-1250`. It overrides the content type's, and a
          byte-order mark overrides both.
        required: false
        schema:
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/SetPatch'
        required: true
      responses:
        '200':
          description: The new version
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/SetWritten'
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/patterns/{name}/export:
    get:
      tags:
      - patterns
      summary: Export a set
      description: |-
        All its patterns and options, as a `PUT` takes them. The rules of a pack are spelled out. A
        secret set is refused.
      operationId: export_set
      parameters:
      - name: name
        in: path
        required: true
        schema:
          $ref: '#/components/schemas/Name'
      - name: min_version
        in: query
        description: The least `version` to answer from. A server that is behind catches up with the store first.
        required: false
        schema:
          type: integer
          format: int64
          minimum: 0
      responses:
        '200':
          description: The current version
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/SetUpload'
        '304':
          description: '`If-None-Match` names the current version'
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/patterns/{name}/scan:
    post:
      tags:
      - streams
      summary: Scan a text with a set
      description: |-
        The body may have any size. The reply is one object; or, as `Accept` asks, the stream's messages
        or the bare text of `redact` and `stop`, sent while the body arrives.
      operationId: scan_set
      parameters:
      - name: name
        in: path
        required: true
        schema:
          $ref: '#/components/schemas/Name'
      - name: mode
        in: query
        description: The kind of output.
        required: false
        schema:
          type: string
          enum:
          - matches
          - symbols
          - count
          - redact
          - stop
      - name: select
        in: query
        description: |-
          For `matches` and `count`: every occurrence, the leftmost longest ones without overlap, or
          with `max_edits` one for each dip in the distance.
        required: false
        schema:
          type: string
          enum:
          - all
          - longest
          - best
      - name: unit
        in: query
        required: false
        schema:
          $ref: '#/components/schemas/Unit'
      - name: mask
        in: query
        description: 'For `redact`: what replaces each run of overlapping occurrences.'
        required: false
        schema:
          type: string
          default: '[REDACTED]'
          maxLength: 1024
      - name: mask_style
        in: query
        description: |-
          For `redact`: what replaces a pattern that has no `mask` of its own. `fixed` is the stream's
          `mask`, `id` the pattern's id in square brackets if it has one, and `stars` a `*` for each
          symbol.
        required: false
        schema:
          type: string
          enum:
          - fixed
          - id
          - stars
      - name: show
        in: query
        description: |-
          Give each match its text, in `match`, and each record its own, in `text`. A secret set
          refuses this, except with `records`: it then gives only the record, masked.
        required: false
        schema:
          type: boolean
      - name: tally
        in: query
        description: Give `done` the number of matches of each pattern, in `tally`.
        required: false
        schema:
          type: boolean
      - name: undecided
        in: query
        description: Say in each answer how much of the text is still `undecided`. Not with `records`.
        required: false
        schema:
          type: boolean
      - name: checkpoints
        in: query
        description: Add a `checkpoint` to each answer.
        required: false
        schema:
          type: boolean
      - name: resume
        in: query
        description: The `token` of a checkpoint to go on from. The other options must be as they were.
        required: false
        schema:
          type: string
      - name: follow
        in: query
        description: Move to each new version of the set, between frames.
        required: false
        schema:
          type: boolean
      - name: records
        in: query
        description: Read the text as records, and search each by itself
        required: false
        schema:
          type: string
          enum:
          - lines
          - jsonl
          - json
          - sse
      - name: field
        in: query
        description: 'In JSON records: search only this field, a name or a JSON Pointer; repeat it for more'
        required: false
        schema:
          type: array
          items:
            type: string
      - name: id_field
        in: query
        description: 'In JSON records: the field whose value names a record that has a match'
        required: false
        schema:
          type: string
      - name: min_version
        in: query
        description: The least `version` to answer from. A server that is behind catches up with the store first.
        required: false
        schema:
          type: integer
          format: int64
          minimum: 0
      - name: limit
        in: query
        description: 'The most matches to list: by default 10,000 in one reply, and all in NDJSON.'
        required: false
        schema:
          type: integer
          minimum: 0
      - name: binary
        in: query
        description: |-
          Takes the body as raw bytes, whatever its mark or charset. Without this, `redact` and `stop`
          refuse a body that looks like unmarked UTF-16, UTF-32 or compressed data.
        required: false
        schema:
          type: boolean
      - name: charset
        in: query
        description: |-
          The body's encoding, such as `windows-1250`. It overrides the content type's, and a
          byte-order mark overrides both.
        required: false
        schema:
          type: string
      requestBody:
        content:
          application/octet-stream:
            schema:
              $ref: '#/components/schemas/Binary'
          text/plain:
            schema:
              type: string
        required: true
      responses:
        '200':
          description: The output
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/StreamDone'
            application/x-ndjson:
              schema:
                $ref: '#/components/schemas/StreamMessage'
            text/plain:
              schema:
                type: string
            text/event-stream:
              schema:
                type: string
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/patterns/{name}/stream:
    get:
      tags:
      - streams
      summary: Open a stream against a set
      description: A WebSocket. Without `Upgrade` the reply is the problem that the handshake would meet, or 426.
      operationId: stream_set
      parameters:
      - name: name
        in: path
        required: true
        schema:
          $ref: '#/components/schemas/Name'
      - name: mode
        in: query
        description: The kind of output.
        required: false
        schema:
          type: string
          enum:
          - matches
          - symbols
          - count
          - redact
          - stop
      - name: select
        in: query
        description: |-
          For `matches` and `count`: every occurrence, the leftmost longest ones without overlap, or
          with `max_edits` one for each dip in the distance.
        required: false
        schema:
          type: string
          enum:
          - all
          - longest
          - best
      - name: unit
        in: query
        required: false
        schema:
          $ref: '#/components/schemas/Unit'
      - name: mask
        in: query
        description: 'For `redact`: what replaces each run of overlapping occurrences.'
        required: false
        schema:
          type: string
          default: '[REDACTED]'
          maxLength: 1024
      - name: mask_style
        in: query
        description: |-
          For `redact`: what replaces a pattern that has no `mask` of its own. `fixed` is the stream's
          `mask`, `id` the pattern's id in square brackets if it has one, and `stars` a `*` for each
          symbol.
        required: false
        schema:
          type: string
          enum:
          - fixed
          - id
          - stars
      - name: show
        in: query
        description: |-
          Give each match its text, in `match`, and each record its own, in `text`. A secret set
          refuses this, except with `records`: it then gives only the record, masked.
        required: false
        schema:
          type: boolean
      - name: tally
        in: query
        description: Give `done` the number of matches of each pattern, in `tally`.
        required: false
        schema:
          type: boolean
      - name: undecided
        in: query
        description: Say in each answer how much of the text is still `undecided`. Not with `records`.
        required: false
        schema:
          type: boolean
      - name: checkpoints
        in: query
        description: Add a `checkpoint` to each answer.
        required: false
        schema:
          type: boolean
      - name: resume
        in: query
        description: The `token` of a checkpoint to go on from. The other options must be as they were.
        required: false
        schema:
          type: string
      - name: follow
        in: query
        description: Move to each new version of the set, between frames.
        required: false
        schema:
          type: boolean
      - name: records
        in: query
        description: Read the text as records, and search each by itself
        required: false
        schema:
          type: string
          enum:
          - lines
          - jsonl
          - json
          - sse
      - name: field
        in: query
        description: 'In JSON records: search only this field, a name or a JSON Pointer; repeat it for more'
        required: false
        schema:
          type: array
          items:
            type: string
      - name: id_field
        in: query
        description: 'In JSON records: the field whose value names a record that has a match'
        required: false
        schema:
          type: string
      - name: min_version
        in: query
        description: The least `version` to answer from. A server that is behind catches up with the store first.
        required: false
        schema:
          type: integer
          format: int64
          minimum: 0
      - name: binary
        in: query
        description: Lets `redact` and `stop` take frames that look like UTF-16, UTF-32 or compressed data.
        required: false
        schema:
          type: boolean
      responses:
        '101':
          description: Each text frame is a message
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/StreamMessage'
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/scan:
    post:
      tags:
      - streams
      summary: Scan a text with patterns in the query
      description: Like the scan with a set. Nothing is stored.
      operationId: scan_patterns
      parameters:
      - name: pattern
        in: query
        description: A pattern, percent-encoded. Repeat the option for more.
        required: false
        schema:
          type: array
          items:
            type: string
      - name: patterns
        in: query
        description: More patterns, as the JSON array that a set takes. So they can have ids and options.
        required: false
        schema:
          type: string
      - name: regex
        in: query
        description: |-
          A regular expression, percent-encoded. Repeat the option for more. They are numbered after
          the other patterns.
        required: false
        schema:
          type: array
          items:
            type: string
      - name: engine
        in: query
        required: false
        schema:
          type: string
          enum:
          - auto
          - aho-corasick
          - mp
          - kmp
          - realtime
          - automaton
          - frugal
          - constant-space
      - name: ignore_case
        in: query
        description: Compare under Unicode simple case folding.
        required: false
        schema:
          type: boolean
      - name: whole_words
        in: query
        description: Match only where neither neighbour is a word symbol.
        required: false
        schema:
          type: boolean
      - name: unspaced_words
        in: query
        description: |-
          For whole words: an edge needs no boundary beside a symbol of a script that is written
          without spaces, such as Chinese.
        required: false
        schema:
          type: boolean
      - name: normalize
        in: query
        description: Also match each pattern's NFC and NFD spelling.
        required: false
        schema:
          type: boolean
      - name: fold
        in: query
        required: false
        schema:
          type: array
          items:
            type: string
            enum:
            - escapes
            - forms
            - accents
            - punctuation
            - spaces
            - gaps
      - name: loose
        in: query
        description: |-
          Add `ignore_case`, `unspaced_words` and the foldings `escapes`, `forms`, `accents` and
          `spaces` to the other options. A description has it if the set has all of those.
        required: false
        schema:
          type: boolean
      - name: encodings
        in: query
        description: |-
          Also match each literal as programs print it: trimmed, line by line, with the escapes of
          URLs, JSON, HTML and shells, and in Base64 or hexadecimal. With the folding `escapes`,
          literals and regexes are also found inside the escape sequences that it skips.
        required: false
        schema:
          type: boolean
      - name: wildcard
        in: query
        description: One character that, in a pattern, stands for any one symbol.
        required: false
        schema:
          type: string
          maxLength: 1
          minLength: 1
      - name: max_edits
        in: query
        description: Match within this many insertions, deletions or substitutions of symbols.
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: max_length
        in: query
        description: |-
          The most bytes that an attempt of a regex may read and stay undecided: 64 KiB by default.
          One that reads more is an occurrence, with `overlong`.
        required: false
        schema:
          type: integer
          maximum: 16777216
          minimum: 1
      - name: packs
        in: query
        required: false
        schema:
          type: array
          items:
            type: string
            enum:
            - secrets
            - pii
      - name: secret
        in: query
        description: 'Never show the patterns: not in a reply, an error or the log.'
        required: false
        schema:
          type: boolean
      - name: mode
        in: query
        description: The kind of output.
        required: false
        schema:
          type: string
          enum:
          - matches
          - symbols
          - count
          - redact
          - stop
      - name: select
        in: query
        description: |-
          For `matches` and `count`: every occurrence, the leftmost longest ones without overlap, or
          with `max_edits` one for each dip in the distance.
        required: false
        schema:
          type: string
          enum:
          - all
          - longest
          - best
      - name: unit
        in: query
        required: false
        schema:
          $ref: '#/components/schemas/Unit'
      - name: mask
        in: query
        description: 'For `redact`: what replaces each run of overlapping occurrences.'
        required: false
        schema:
          type: string
          default: '[REDACTED]'
          maxLength: 1024
      - name: mask_style
        in: query
        description: |-
          For `redact`: what replaces a pattern that has no `mask` of its own. `fixed` is the stream's
          `mask`, `id` the pattern's id in square brackets if it has one, and `stars` a `*` for each
          symbol.
        required: false
        schema:
          type: string
          enum:
          - fixed
          - id
          - stars
      - name: show
        in: query
        description: |-
          Give each match its text, in `match`, and each record its own, in `text`. A secret set
          refuses this, except with `records`: it then gives only the record, masked.
        required: false
        schema:
          type: boolean
      - name: tally
        in: query
        description: Give `done` the number of matches of each pattern, in `tally`.
        required: false
        schema:
          type: boolean
      - name: undecided
        in: query
        description: Say in each answer how much of the text is still `undecided`. Not with `records`.
        required: false
        schema:
          type: boolean
      - name: checkpoints
        in: query
        description: Add a `checkpoint` to each answer.
        required: false
        schema:
          type: boolean
      - name: resume
        in: query
        description: The `token` of a checkpoint to go on from. The other options must be as they were.
        required: false
        schema:
          type: string
      - name: follow
        in: query
        description: Move to each new version of the set, between frames.
        required: false
        schema:
          type: boolean
      - name: records
        in: query
        description: Read the text as records, and search each by itself
        required: false
        schema:
          type: string
          enum:
          - lines
          - jsonl
          - json
          - sse
      - name: field
        in: query
        description: 'In JSON records: search only this field, a name or a JSON Pointer; repeat it for more'
        required: false
        schema:
          type: array
          items:
            type: string
      - name: id_field
        in: query
        description: 'In JSON records: the field whose value names a record that has a match'
        required: false
        schema:
          type: string
      - name: limit
        in: query
        description: 'The most matches to list: by default 10,000 in one reply, and all in NDJSON.'
        required: false
        schema:
          type: integer
          minimum: 0
      - name: binary
        in: query
        description: |-
          Takes the body as raw bytes, whatever its mark or charset. Without this, `redact` and `stop`
          refuse a body that looks like unmarked UTF-16, UTF-32 or compressed data.
        required: false
        schema:
          type: boolean
      - name: charset
        in: query
        description: |-
          The body's encoding, such as `windows-1250`. It overrides the content type's, and a
          byte-order mark overrides both.
        required: false
        schema:
          type: string
      requestBody:
        content:
          application/octet-stream:
            schema:
              $ref: '#/components/schemas/Binary'
          text/plain:
            schema:
              type: string
        required: true
      responses:
        '200':
          description: The output
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/StreamDone'
            application/x-ndjson:
              schema:
                $ref: '#/components/schemas/StreamMessage'
            text/plain:
              schema:
                type: string
            text/event-stream:
              schema:
                type: string
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/stream:
    get:
      tags:
      - streams
      summary: Open a stream against patterns in the query
      description: A WebSocket, like the stream against a set. Nothing is stored.
      operationId: stream_patterns
      parameters:
      - name: pattern
        in: query
        description: A pattern, percent-encoded. Repeat the option for more.
        required: false
        schema:
          type: array
          items:
            type: string
      - name: patterns
        in: query
        description: More patterns, as the JSON array that a set takes. So they can have ids and options.
        required: false
        schema:
          type: string
      - name: regex
        in: query
        description: |-
          A regular expression, percent-encoded. Repeat the option for more. They are numbered after
          the other patterns.
        required: false
        schema:
          type: array
          items:
            type: string
      - name: engine
        in: query
        required: false
        schema:
          type: string
          enum:
          - auto
          - aho-corasick
          - mp
          - kmp
          - realtime
          - automaton
          - frugal
          - constant-space
      - name: ignore_case
        in: query
        description: Compare under Unicode simple case folding.
        required: false
        schema:
          type: boolean
      - name: whole_words
        in: query
        description: Match only where neither neighbour is a word symbol.
        required: false
        schema:
          type: boolean
      - name: unspaced_words
        in: query
        description: |-
          For whole words: an edge needs no boundary beside a symbol of a script that is written
          without spaces, such as Chinese.
        required: false
        schema:
          type: boolean
      - name: normalize
        in: query
        description: Also match each pattern's NFC and NFD spelling.
        required: false
        schema:
          type: boolean
      - name: fold
        in: query
        required: false
        schema:
          type: array
          items:
            type: string
            enum:
            - escapes
            - forms
            - accents
            - punctuation
            - spaces
            - gaps
      - name: loose
        in: query
        description: |-
          Add `ignore_case`, `unspaced_words` and the foldings `escapes`, `forms`, `accents` and
          `spaces` to the other options. A description has it if the set has all of those.
        required: false
        schema:
          type: boolean
      - name: encodings
        in: query
        description: |-
          Also match each literal as programs print it: trimmed, line by line, with the escapes of
          URLs, JSON, HTML and shells, and in Base64 or hexadecimal. With the folding `escapes`,
          literals and regexes are also found inside the escape sequences that it skips.
        required: false
        schema:
          type: boolean
      - name: wildcard
        in: query
        description: One character that, in a pattern, stands for any one symbol.
        required: false
        schema:
          type: string
          maxLength: 1
          minLength: 1
      - name: max_edits
        in: query
        description: Match within this many insertions, deletions or substitutions of symbols.
        required: false
        schema:
          type: integer
          format: int32
          minimum: 0
      - name: max_length
        in: query
        description: |-
          The most bytes that an attempt of a regex may read and stay undecided: 64 KiB by default.
          One that reads more is an occurrence, with `overlong`.
        required: false
        schema:
          type: integer
          maximum: 16777216
          minimum: 1
      - name: packs
        in: query
        required: false
        schema:
          type: array
          items:
            type: string
            enum:
            - secrets
            - pii
      - name: secret
        in: query
        description: 'Never show the patterns: not in a reply, an error or the log.'
        required: false
        schema:
          type: boolean
      - name: mode
        in: query
        description: The kind of output.
        required: false
        schema:
          type: string
          enum:
          - matches
          - symbols
          - count
          - redact
          - stop
      - name: select
        in: query
        description: |-
          For `matches` and `count`: every occurrence, the leftmost longest ones without overlap, or
          with `max_edits` one for each dip in the distance.
        required: false
        schema:
          type: string
          enum:
          - all
          - longest
          - best
      - name: unit
        in: query
        required: false
        schema:
          $ref: '#/components/schemas/Unit'
      - name: mask
        in: query
        description: 'For `redact`: what replaces each run of overlapping occurrences.'
        required: false
        schema:
          type: string
          default: '[REDACTED]'
          maxLength: 1024
      - name: mask_style
        in: query
        description: |-
          For `redact`: what replaces a pattern that has no `mask` of its own. `fixed` is the stream's
          `mask`, `id` the pattern's id in square brackets if it has one, and `stars` a `*` for each
          symbol.
        required: false
        schema:
          type: string
          enum:
          - fixed
          - id
          - stars
      - name: show
        in: query
        description: |-
          Give each match its text, in `match`, and each record its own, in `text`. A secret set
          refuses this, except with `records`: it then gives only the record, masked.
        required: false
        schema:
          type: boolean
      - name: tally
        in: query
        description: Give `done` the number of matches of each pattern, in `tally`.
        required: false
        schema:
          type: boolean
      - name: undecided
        in: query
        description: Say in each answer how much of the text is still `undecided`. Not with `records`.
        required: false
        schema:
          type: boolean
      - name: checkpoints
        in: query
        description: Add a `checkpoint` to each answer.
        required: false
        schema:
          type: boolean
      - name: resume
        in: query
        description: The `token` of a checkpoint to go on from. The other options must be as they were.
        required: false
        schema:
          type: string
      - name: follow
        in: query
        description: Move to each new version of the set, between frames.
        required: false
        schema:
          type: boolean
      - name: records
        in: query
        description: Read the text as records, and search each by itself
        required: false
        schema:
          type: string
          enum:
          - lines
          - jsonl
          - json
          - sse
      - name: field
        in: query
        description: 'In JSON records: search only this field, a name or a JSON Pointer; repeat it for more'
        required: false
        schema:
          type: array
          items:
            type: string
      - name: id_field
        in: query
        description: 'In JSON records: the field whose value names a record that has a match'
        required: false
        schema:
          type: string
      - name: binary
        in: query
        description: Lets `redact` and `stop` take frames that look like UTF-16, UTF-32 or compressed data.
        required: false
        schema:
          type: boolean
      responses:
        '101':
          description: Each text frame is a message
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/StreamMessage'
        default:
          description: The request failed
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
components:
  schemas:
    AutomataEquivalenceReply:
      type: object
      required:
      - equivalent
      - witness
      properties:
        equivalent:
          type: boolean
        witness:
          type:
          - string
          - 'null'
          description: A word that exactly one of them accepts. It may be the empty word.
    AutomataEquivalenceRequest:
      type: object
      required:
      - automaton
      - other
      properties:
        automaton:
          $ref: '#/components/schemas/FiniteAutomaton'
        other:
          $ref: '#/components/schemas/FiniteAutomaton'
      additionalProperties: false
    AutomatonReply:
      type: object
      required:
      - states
      properties:
        states:
          type: array
          items:
            $ref: '#/components/schemas/AutomatonState'
          description: 'One for each prefix of a pattern: breadth first, with edges in symbol order.'
    AutomatonRequest:
      type: object
      required:
      - patterns
      properties:
        patterns:
          $ref: '#/components/schemas/List'
          description: Their symbols are characters, or bytes if any pattern is given as `base64`.
        algorithm:
          oneOf:
          - type: string
            enum:
            - auto
            - failure-links
            - direct
          - type: 'null'
      additionalProperties: false
    AutomatonState:
      type: object
      required:
      - fail
      - matches
      - edges
      properties:
        fail:
          type: integer
          description: The state of the longest proper suffix that has one. That of state 0 is 0.
          minimum: 0
        matches:
          type: array
          items:
            type: integer
            format: int32
            minimum: 0
          description: The index of every pattern that ends here, ascending.
        edges:
          type: object
          description: From symbol to state, unless that is 0. A byte is the character with its number.
          additionalProperties:
            type: integer
            minimum: 0
          propertyNames:
            type: string
    Binary:
      type: string
      format: binary
      description: A body of any bytes.
    BinaryEquivalentReply:
      type: object
      required:
      - word
      properties:
        word:
          type: string
          description: A word over `0` and `1`, as long as the text.
    BordersReply:
      type: object
      required:
      - prefix_function
      - strong_borders
      - z_function
      - periods
      - root_length
      properties:
        prefix_function:
          type: array
          items:
            type: integer
            minimum: 0
          description: The length of the longest border of each non-empty prefix.
        strong_borders:
          type: array
          items:
            type: integer
          description: |-
            For each prefix, the empty one included, the longest border that is followed by another
            symbol than the prefix is, or -1.
        z_function:
          type: array
          items:
            type: integer
            minimum: 0
          description: The length of the longest prefix that starts at each position. The first value is 0.
        periods:
          type: array
          items:
            type: integer
            minimum: 0
          description: All periods, ascending, the text's length included.
        root_length:
          type: integer
          description: The length of the shortest word of which the text is a power.
          minimum: 0
    BulkDocument:
      type: object
      description: A document in a bulk. It has `text` or `base64`. Any other fields are kept as its `metadata`.
      properties:
        id:
          description: A string of 1 to 512 bytes, or a number. If it is missing or null, one is generated.
        text:
          type: string
        base64:
          type: string
    BytesPattern:
      type: object
      description: A literal of any bytes.
      required:
      - base64
      properties:
        id:
          type:
          - string
          - 'null'
          description: A name of at most 1 KiB, which comes back in each match.
        mask:
          type:
          - string
          - 'null'
          description: 'What replaces its occurrences in `mode=redact`: at most 1 KiB.'
        ignore_case:
          type:
          - boolean
          - 'null'
          description: Overrides the set's option.
        whole_words:
          type:
          - boolean
          - 'null'
          description: Overrides the set's option.
        action:
          oneOf:
          - type: string
            description: |-
              `allow`: it is never reported, and any occurrence wholly inside one of its own is dropped.
              `stop`: in `mode=redact` it ends the stream, and in other modes it is a plain pattern.
            enum:
            - allow
            - stop
          - type: 'null'
        base64:
          type: string
    ClosestReply:
      type: object
      description: Of equally near substrings, the one that starts first, and then the shortest.
      required:
      - distance
      - start
      - end
      properties:
        distance:
          type: integer
          minimum: 0
        start:
          type: integer
          minimum: 0
        end:
          type: integer
          minimum: 0
    ClosestRequest:
      type: object
      required:
      - pattern
      properties:
        text:
          type:
          - string
          - 'null'
          description: The input, whose symbols are characters. Give this, `base64`, or `index` and `document`.
        base64:
          type:
          - string
          - 'null'
          description: The input, whose symbols are bytes.
        index:
          oneOf:
          - $ref: '#/components/schemas/Name'
            description: The index that holds the input.
          - type: 'null'
        document:
          type:
          - string
          - 'null'
          description: The id of the input in `index`.
        pattern:
          $ref: '#/components/schemas/Input'
      additionalProperties: false
    Code:
      type: string
      description: The kind of a problem. A code keeps its meaning for good, and new ones may be added.
      enum:
      - invalid_request
      - invalid_name
      - invalid_option
      - invalid_json
      - invalid_encoding
      - invalid_token
      - invalid_frame
      - invalid_input
      - invalid_pattern
      - unauthorized
      - forbidden
      - route_not_found
      - set_not_found
      - index_not_found
      - document_not_found
      - method_not_allowed
      - stalled
      - token_mismatch
      - conflict
      - format_disabled
      - deleted
      - precondition_failed
      - too_large
      - unsupported_encoding
      - upgrade_required
      - too_many_streams
      - internal
      - stored_damaged
      - stored_newer
      - busy
      - shutting_down
      - storage_unavailable
      - storage_full
    CommonSubstringReply:
      type: object
      description: All three are 0 if the texts share no symbol.
      required:
      - length
      - start
      - other_start
      properties:
        length:
          type: integer
          minimum: 0
        start:
          type: integer
          description: Where it first occurs in the text.
          minimum: 0
        other_start:
          type: integer
          description: Where it first occurs in `other`.
          minimum: 0
    CyclicEquivalenceReply:
      type: object
      required:
      - equivalent
      - shift
      properties:
        equivalent:
          type: boolean
        shift:
          type:
          - integer
          - 'null'
          description: The least k such that the text rotated left by k is `other`.
          minimum: 0
    DocumentCount:
      type: object
      required:
      - document
      - count
      properties:
        document:
          type: string
        count:
          type: integer
          minimum: 0
    DocumentDescription:
      type: object
      required:
      - id
      - bytes
      properties:
        id:
          type: string
        bytes:
          type: integer
          description: The length of its text, once decoded.
          minimum: 0
        metadata:
          type: object
          description: The other fields that it had in its bulk.
    DocumentPage:
      type: object
      required:
      - documents
      properties:
        documents:
          type: array
          items:
            $ref: '#/components/schemas/DocumentDescription'
          description: In the order of their ids, bytewise.
        next:
          type:
          - string
          - 'null'
          description: The `cursor` of the next page; null on the last.
    DocumentPut:
      type: object
      required:
      - id
      - bytes
      - version
      properties:
        id:
          type: string
        bytes:
          type: integer
          description: The length of its text, once decoded.
          minimum: 0
        version:
          type: integer
          format: int64
          description: The index's, for `min_version`.
          minimum: 0
        warnings:
          type: array
          items:
            type: string
          description: Why the body may have been misread. Absent if there is no reason.
    DocumentsAdded:
      type: object
      required:
      - added
      - replaced
      - version
      properties:
        added:
          type: integer
          description: How many documents were written, new or not.
          minimum: 0
        replaced:
          type: integer
          description: How many of those took the place of a document that the index had.
          minimum: 0
        skipped:
          type: integer
          description: 'With `on_error=skip`: how many bad records were left out.'
          minimum: 0
        errors:
          type: array
          items:
            $ref: '#/components/schemas/SkippedRecord'
          description: 'With `on_error=skip`: the first 100 of those.'
        version:
          type: integer
          format: int64
          description: The index's, for `min_version`.
          minimum: 0
        warnings:
          type: array
          items:
            type: string
          description: What may not be as its sender meant. Absent if there is nothing.
    EditDistanceReply:
      type: object
      required:
      - distance
      properties:
        distance:
          type: integer
          description: The fewest insertions, deletions and substitutions of one symbol.
          minimum: 0
        script:
          type: array
          items:
            $ref: '#/components/schemas/ScriptEdit'
          description: That many edits, from left to right, that turn the text into `other`.
    EditDistanceRequest:
      type: object
      required:
      - other
      properties:
        text:
          type:
          - string
          - 'null'
          description: The input, whose symbols are characters. Give this, `base64`, or `index` and `document`.
        base64:
          type:
          - string
          - 'null'
          description: The input, whose symbols are bytes.
        index:
          oneOf:
          - $ref: '#/components/schemas/Name'
            description: The index that holds the input.
          - type: 'null'
        document:
          type:
          - string
          - 'null'
          description: The id of the input in `index`.
        other:
          $ref: '#/components/schemas/Input'
        script:
          type:
          - boolean
          - 'null'
          description: Whether to list the edits.
      additionalProperties: false
    FibonacciFactorReply:
      type: object
      required:
      - occurs
      properties:
        occurs:
          type: boolean
    FibonacciFactorRequest:
      type: object
      required:
      - indices
      properties:
        indices:
          type: array
          items:
            type: integer
            minimum: 0
          description: Word 0 is `0`, word 1 is `1`, and word k is words k - 1 and k - 2 joined.
      additionalProperties: false
    FiniteAutomaton:
      type: object
      description: A deterministic automaton whose states are numbered from 0.
      required:
      - start
      - accepting
      - edges
      properties:
        start:
          type: integer
          minimum: 0
        accepting:
          type: array
          items:
            type: integer
            minimum: 0
        edges:
          type: array
          items:
            type: object
            additionalProperties:
              type: integer
              minimum: 0
            propertyNames:
              type: string
          description: For each state, the state that each character leads to. A missing edge rejects.
      additionalProperties: false
    Generated:
      oneOf:
      - type: object
        description: From every family but `lyndon`.
        required:
        - word
        properties:
          word:
            type: string
      - type: object
        description: From `lyndon`.
        required:
        - words
        - lyndon_words
        - primitive_words
        - necklaces
        properties:
          words:
            type: array
            items:
              type: string
            description: The binary Lyndon words of at most `order` symbols, in dictionary order.
          lyndon_words:
            type: integer
            format: int64
            description: How many binary words of exactly `order` symbols are Lyndon words.
            minimum: 0
          primitive_words:
            type: integer
            format: int64
            description: How many are not a power of a shorter word.
            minimum: 0
          necklaces:
            type: integer
            format: int64
            description: How many differ even when rotated.
            minimum: 0
    Health:
      type: object
      required:
      - status
      - version
      properties:
        status:
          type: string
          description: Always `ok`.
        version:
          type: string
          description: The server's version.
    Hit:
      type: object
      description: Each text has U+FFFD for bytes that are not UTF-8, and only then a `_base64` twin.
      required:
      - document
      - start
      - end
      - before
      - match
      - after
      properties:
        document:
          type: string
        start:
          type: integer
          minimum: 0
        end:
          type: integer
          minimum: 0
        before:
          type: string
        match:
          type: string
          description: As the document writes it.
        after:
          type: string
        before_base64:
          type:
          - string
          - 'null'
        match_base64:
          type:
          - string
          - 'null'
        after_base64:
          type:
          - string
          - 'null'
        metadata:
          type:
          - object
          - 'null'
          description: The document's, if it has any.
    HitPage:
      type: object
      required:
      - total
      - hits
      properties:
        total:
          type: integer
          description: The occurrences on all pages.
          minimum: 0
        hits:
          type: array
          items:
            $ref: '#/components/schemas/Hit'
          description: In the order of ids (bytewise), then of starts.
        next:
          type:
          - string
          - 'null'
          description: The `cursor` of the next page; null on the last.
    IndexCount:
      type: object
      required:
      - count
      properties:
        count:
          type: integer
          description: The occurrences, overlaps included.
          minimum: 0
        documents:
          type: integer
          description: 'With `by=document`: how many documents have the text.'
          minimum: 0
        counts:
          type: array
          items:
            $ref: '#/components/schemas/DocumentCount'
          description: 'With `by=document`: a page of those documents, in the order of their ids.'
        next:
          type:
          - string
          - 'null'
          description: 'With `by=document`: the `cursor` of the next page; null on the last.'
    IndexCounts:
      type: object
      required:
      - counts
      properties:
        counts:
          type: array
          items:
            type: integer
            minimum: 0
          description: One for each query, all from the same version of the index.
    IndexDescription:
      type: object
      required:
      - name
      - version
      - documents
      - bytes
      - segments
      - stored_bytes
      properties:
        ignore_case:
          type:
          - boolean
          - 'null'
          description: Compare under Unicode simple case folding.
        fold:
          type: array
          items:
            type: string
            enum:
            - escapes
            - forms
            - accents
            - punctuation
            - spaces
            - gaps
        loose:
          type:
          - boolean
          - 'null'
          description: |-
            Add `ignore_case` and the foldings `escapes`, `forms`, `accents` and `spaces` to the other
            options. A description has it if the index has all of those.
        name:
          type: string
        version:
          type: integer
          format: int64
          description: Grows with every commit, merges included. It is also the `ETag`.
          minimum: 0
        documents:
          type: integer
          minimum: 0
        bytes:
          type: integer
          description: The length of all texts together.
          minimum: 0
        segments:
          type: integer
          minimum: 0
        stored_bytes:
          type: integer
          format: int64
          description: The size of the segments, with deleted documents that have not been merged away yet.
          minimum: 0
        error:
          $ref: '#/components/schemas/Problem'
          description: 'Only in a list: why the index cannot be read. Its numbers are then zero.'
    IndexOptions:
      type: object
      description: What an index reads its documents, its queries and its streams through.
      properties:
        ignore_case:
          type:
          - boolean
          - 'null'
          description: Compare under Unicode simple case folding.
        fold:
          type: array
          items:
            type: string
            enum:
            - escapes
            - forms
            - accents
            - punctuation
            - spaces
            - gaps
        loose:
          type:
          - boolean
          - 'null'
          description: |-
            Add `ignore_case` and the foldings `escapes`, `forms`, `accents` and `spaces` to the other
            options. A description has it if the index has all of those.
      additionalProperties: false
    IndexPage:
      type: object
      required:
      - indexes
      properties:
        indexes:
          type: array
          items:
            $ref: '#/components/schemas/IndexDescription'
          description: In the order of their names.
        next:
          type:
          - string
          - 'null'
          description: The `cursor` of the next page; null on the last.
    IndexQueries:
      type: object
      required:
      - queries
      properties:
        queries:
          type: array
          items:
            $ref: '#/components/schemas/TextInput'
        ignore_case:
          type: boolean
          description: As in the query string; either will do.
      additionalProperties: false
    IndexRepeat:
      type: object
      required:
      - text
      - length
      - count
      - occurrences
      properties:
        text:
          type: string
          description: The text, with U+FFFD for bytes that are not UTF-8.
        base64:
          type: string
          description: The exact bytes, given only when some are not UTF-8.
        length:
          type: integer
          description: In symbols, which are counted after folding.
          minimum: 0
        count:
          type: integer
          description: All occurrences, listed or not.
          minimum: 0
        occurrences:
          type: array
          items:
            $ref: '#/components/schemas/RepeatPlace'
          description: |-
            In the order of ids, then of starts. Only the first ones, if the reply would hold more than
            a million.
    IndexRepeats:
      type: object
      required:
      - repeats
      - truncated
      properties:
        repeats:
          type: array
          items:
            $ref: '#/components/schemas/IndexRepeat'
          description: The longest first; of equal ones, that which occurs first.
        truncated:
          type: boolean
          description: Whether `limit` left some out.
    Input:
      oneOf:
      - type: string
      - type: object
        description: A text.
        properties:
          text:
            type:
            - string
            - 'null'
            description: The input, whose symbols are characters. Give this, `base64`, or `index` and `document`.
          base64:
            type:
            - string
            - 'null'
            description: The input, whose symbols are bytes.
          index:
            oneOf:
            - $ref: '#/components/schemas/Name'
              description: The index that holds the input.
            - type: 'null'
          document:
            type:
            - string
            - 'null'
            description: The id of the input in `index`.
        additionalProperties: false
    LeastRotationReply:
      type: object
      required:
      - start
      - lyndon
      properties:
        start:
          type: integer
          description: The first position at which it starts.
          minimum: 0
        lyndon:
          type: boolean
          description: 'Whether the text is a Lyndon word: not empty, and less than all its other rotations.'
    List:
      type: array
      items:
        oneOf:
        - type: string
        - type: object
          properties:
            text:
              type:
              - string
              - 'null'
            base64:
              type:
              - string
              - 'null'
          additionalProperties: false
        description: The two forms of a [`TextInput`].
    ListedPattern:
      oneOf:
      - type: object
        description: Text in a reply.
        required:
        - text
        - index
        properties:
          text:
            type: string
            description: The text, with U+FFFD for bytes that are not UTF-8.
          base64:
            type: string
            description: The exact bytes, given only when some are not UTF-8.
          id:
            type:
            - string
            - 'null'
            description: A name of at most 1 KiB, which comes back in each match.
          mask:
            type:
            - string
            - 'null'
            description: 'What replaces its occurrences in `mode=redact`: at most 1 KiB.'
          ignore_case:
            type:
            - boolean
            - 'null'
            description: Overrides the set's option.
          whole_words:
            type:
            - boolean
            - 'null'
            description: Overrides the set's option.
          action:
            oneOf:
            - type: string
              description: |-
                `allow`: it is never reported, and any occurrence wholly inside one of its own is dropped.
                `stop`: in `mode=redact` it ends the stream, and in other modes it is a plain pattern.
              enum:
              - allow
              - stop
            - type: 'null'
          index:
            type: integer
            minimum: 0
      - type: object
        description: The fields that only a regex has. Its *span* is the part of a match that is the occurrence.
        required:
        - regex
        - index
        properties:
          group:
            oneOf:
            - oneOf:
              - type: integer
                format: int32
                minimum: 0
              - type: string
              description: |-
                The number or name of the group that is the span. `*` is the first group that is not empty, or
                else the whole match.
            - type: 'null'
            default: null
          check:
            oneOf:
            - type: string
              description: A checksum that the span must pass, less its spaces and hyphens.
              enum:
              - luhn
              - iban
            - type: 'null'
            default: null
          min_entropy:
            type:
            - number
            - 'null'
            format: double
            description: The span's Shannon entropy, in bits for each symbol, must be above this.
            default: null
          except:
            type: array
            items:
              type: string
            description: Regexes. The span is dropped if one matches in it.
            default: []
          except_in_match:
            type: array
            items:
              type: string
            description: Regexes. The span is dropped if one matches in the whole match.
            default: []
          keywords:
            type: array
            items:
              type: string
            description: One of these, in any ASCII case, must start in the match or at most `within` bytes before it.
            default: []
          within:
            type:
            - integer
            - 'null'
            description: 256 by default, and at most 65,536.
            default: null
            minimum: 0
          verbatim:
            type: boolean
            description: Take nothing from the set's options but the folding `escapes`.
            default: false
          regex:
            type: string
            description: In the syntax of Rust's `regex` crate.
          id:
            type:
            - string
            - 'null'
            description: A name of at most 1 KiB, which comes back in each match.
          mask:
            type:
            - string
            - 'null'
            description: 'What replaces its occurrences in `mode=redact`: at most 1 KiB.'
          ignore_case:
            type:
            - boolean
            - 'null'
            description: Overrides the set's option.
          whole_words:
            type:
            - boolean
            - 'null'
            description: Overrides the set's option.
          action:
            oneOf:
            - type: string
              description: |-
                `allow`: it is never reported, and any occurrence wholly inside one of its own is dropped.
                `stop`: in `mode=redact` it ends the stream, and in other modes it is a plain pattern.
              enum:
              - allow
              - stop
            - type: 'null'
          index:
            type: integer
            minimum: 0
    ListedSet:
      oneOf:
      - $ref: '#/components/schemas/SetDescription'
      - type: object
        required:
        - name
        - error
        properties:
          name:
            type: string
          error:
            $ref: '#/components/schemas/Problem'
      description: A set, or why it cannot be read.
    LongestRepeatReply:
      type: object
      description: All three are 0 if no substring qualifies.
      required:
      - start
      - length
      - count
      properties:
        start:
          type: integer
          description: Where it first occurs.
          minimum: 0
        length:
          type: integer
          minimum: 0
        count:
          type: integer
          description: How often it occurs.
          minimum: 0
    LongestRepeatRequest:
      type: object
      properties:
        text:
          type:
          - string
          - 'null'
          description: The input, whose symbols are characters. Give this, `base64`, or `index` and `document`.
        base64:
          type:
          - string
          - 'null'
          description: The input, whose symbols are bytes.
        index:
          oneOf:
          - $ref: '#/components/schemas/Name'
            description: The index that holds the input.
          - type: 'null'
        document:
          type:
          - string
          - 'null'
          description: The id of the input in `index`.
        min_count:
          type:
          - integer
          - 'null'
          description: How often it must occur, overlaps included.
          default: 2
          minimum: 1
        exact:
          type:
          - boolean
          - 'null'
          description: Whether it must occur just `min_count` times.
      additionalProperties: false
    LzFactor:
      type: object
      required:
      - start
      - length
      - source
      properties:
        start:
          type: integer
          minimum: 0
        length:
          type: integer
          minimum: 0
        source:
          type:
          - integer
          - 'null'
          description: Where an earlier copy starts, or null for a new symbol.
          minimum: 0
    LzReply:
      type: object
      required:
      - factors
      properties:
        factors:
          type: array
          items:
            $ref: '#/components/schemas/LzFactor'
          description: Each is the longest piece that occurs wholly before it, or else one new symbol.
    MaximalSuffixReply:
      type: object
      required:
      - start
      - period
      properties:
        start:
          type: integer
          minimum: 0
        period:
          type: integer
          description: The suffix's least period, or 0 for an empty text.
          minimum: 0
    MaximalSuffixRequest:
      type: object
      properties:
        text:
          type:
          - string
          - 'null'
          description: The input, whose symbols are characters. Give this, `base64`, or `index` and `document`.
        base64:
          type:
          - string
          - 'null'
          description: The input, whose symbols are bytes.
        index:
          oneOf:
          - $ref: '#/components/schemas/Name'
            description: The index that holds the input.
          - type: 'null'
        document:
          type:
          - string
          - 'null'
          description: The id of the input in `index`.
        algorithm:
          oneOf:
          - type: string
            enum:
            - auto
            - constant-space
            - borders
          - type: 'null'
      additionalProperties: false
    MinimizeReply:
      type: object
      required:
      - automaton
      properties:
        automaton:
          $ref: '#/components/schemas/FiniteAutomaton'
          description: |-
            Its states are numbered breadth first in symbol order. None always rejects, unless it is the
            only one.
    MinimizeRequest:
      type: object
      required:
      - automaton
      properties:
        automaton:
          $ref: '#/components/schemas/FiniteAutomaton'
      additionalProperties: false
    Name:
      type: string
      description: The name of a set or an index.
      pattern: ^[A-Za-z0-9][A-Za-z0-9._-]{0,127}$
    NextSymbol:
      type: object
      required:
      - text
      - count
      properties:
        text:
          type: string
          description: The text, with U+FFFD for bytes that are not UTF-8.
        base64:
          type: string
          description: The exact bytes, given only when some are not UTF-8.
        count:
          type: integer
          minimum: 0
    NextSymbols:
      type: object
      required:
      - total
      - next
      - ends
      properties:
        total:
          type: integer
          description: 'The occurrences of the query: the counts in `next`, plus `ends`.'
          minimum: 0
        next:
          type: array
          items:
            $ref: '#/components/schemas/NextSymbol'
          description: The most frequent first, then in the order of their bytes.
        ends:
          type: integer
          description: The occurrences that end a document.
          minimum: 0
        suffix:
          type:
          - string
          - 'null'
          description: 'With `backoff`: the suffix that was used, folded if the index folds.'
        suffix_base64:
          type:
          - string
          - 'null'
          description: Its exact bytes, given only when some are not UTF-8.
    PairRequest:
      type: object
      required:
      - other
      properties:
        text:
          type:
          - string
          - 'null'
          description: The input, whose symbols are characters. Give this, `base64`, or `index` and `document`.
        base64:
          type:
          - string
          - 'null'
          description: The input, whose symbols are bytes.
        index:
          oneOf:
          - $ref: '#/components/schemas/Name'
            description: The index that holds the input.
          - type: 'null'
        document:
          type:
          - string
          - 'null'
          description: The id of the input in `index`.
        other:
          $ref: '#/components/schemas/Input'
      additionalProperties: false
    PatternFields:
      type: object
      description: The fields of a pattern beside its text.
      properties:
        id:
          type:
          - string
          - 'null'
          description: A name of at most 1 KiB, which comes back in each match.
        mask:
          type:
          - string
          - 'null'
          description: 'What replaces its occurrences in `mode=redact`: at most 1 KiB.'
        ignore_case:
          type:
          - boolean
          - 'null'
          description: Overrides the set's option.
        whole_words:
          type:
          - boolean
          - 'null'
          description: Overrides the set's option.
        action:
          oneOf:
          - type: string
            description: |-
              `allow`: it is never reported, and any occurrence wholly inside one of its own is dropped.
              `stop`: in `mode=redact` it ends the stream, and in other modes it is a plain pattern.
            enum:
            - allow
            - stop
          - type: 'null'
    PatternInput:
      oneOf:
      - type: string
      - $ref: '#/components/schemas/TextPattern'
      - $ref: '#/components/schemas/BytesPattern'
      - $ref: '#/components/schemas/RegexPattern'
      description: A pattern, which is never empty.
    PatternOptions:
      type: object
      description: The options of a pattern set.
      properties:
        engine:
          type: string
          enum:
          - auto
          - aho-corasick
          - mp
          - kmp
          - realtime
          - automaton
          - frugal
          - constant-space
        ignore_case:
          type:
          - boolean
          - 'null'
          description: Compare under Unicode simple case folding.
        whole_words:
          type:
          - boolean
          - 'null'
          description: Match only where neither neighbour is a word symbol.
        unspaced_words:
          type:
          - boolean
          - 'null'
          description: |-
            For whole words: an edge needs no boundary beside a symbol of a script that is written
            without spaces, such as Chinese.
        normalize:
          type:
          - boolean
          - 'null'
          description: Also match each pattern's NFC and NFD spelling.
        fold:
          type: array
          items:
            type: string
            enum:
            - escapes
            - forms
            - accents
            - punctuation
            - spaces
            - gaps
        loose:
          type:
          - boolean
          - 'null'
          description: |-
            Add `ignore_case`, `unspaced_words` and the foldings `escapes`, `forms`, `accents` and
            `spaces` to the other options. A description has it if the set has all of those.
        encodings:
          type:
          - boolean
          - 'null'
          description: |-
            Also match each literal as programs print it: trimmed, line by line, with the escapes of
            URLs, JSON, HTML and shells, and in Base64 or hexadecimal. With the folding `escapes`,
            literals and regexes are also found inside the escape sequences that it skips.
        wildcard:
          type:
          - string
          - 'null'
          description: One character that, in a pattern, stands for any one symbol.
          maxLength: 1
          minLength: 1
        max_edits:
          type:
          - integer
          - 'null'
          format: int32
          description: Match within this many insertions, deletions or substitutions of symbols.
          minimum: 0
        max_length:
          type:
          - integer
          - 'null'
          description: |-
            The most bytes that an attempt of a regex may read and stay undecided: 64 KiB by default.
            One that reads more is an occurrence, with `overlong`.
          maximum: 16777216
          minimum: 1
        packs:
          type: array
          items:
            type: string
            enum:
            - secrets
            - pii
        secret:
          type:
          - boolean
          - 'null'
          description: 'Never show the patterns: not in a reply, an error or the log.'
    PatternSource:
      oneOf:
      - $ref: '#/components/schemas/Text'
      - $ref: '#/components/schemas/RegexSource'
    Problem:
      type: object
      description: Why a request failed.
      required:
      - status
      - title
      - code
      - detail
      properties:
        status:
          type: integer
          format: int32
          description: The HTTP status.
          minimum: 0
        title:
          type: string
          description: A short name for the kind of problem.
        code:
          $ref: '#/components/schemas/Code'
        detail:
          type: string
          description: The cause and the remedy.
    RegexFields:
      type: object
      description: The fields that only a regex has. Its *span* is the part of a match that is the occurrence.
      properties:
        group:
          oneOf:
          - oneOf:
            - type: integer
              format: int32
              minimum: 0
            - type: string
            description: |-
              The number or name of the group that is the span. `*` is the first group that is not empty, or
              else the whole match.
          - type: 'null'
          default: null
        check:
          oneOf:
          - type: string
            description: A checksum that the span must pass, less its spaces and hyphens.
            enum:
            - luhn
            - iban
          - type: 'null'
          default: null
        min_entropy:
          type:
          - number
          - 'null'
          format: double
          description: The span's Shannon entropy, in bits for each symbol, must be above this.
          default: null
        except:
          type: array
          items:
            type: string
          description: Regexes. The span is dropped if one matches in it.
          default: []
        except_in_match:
          type: array
          items:
            type: string
          description: Regexes. The span is dropped if one matches in the whole match.
          default: []
        keywords:
          type: array
          items:
            type: string
          description: One of these, in any ASCII case, must start in the match or at most `within` bytes before it.
          default: []
        within:
          type:
          - integer
          - 'null'
          description: 256 by default, and at most 65,536.
          default: null
          minimum: 0
        verbatim:
          type: boolean
          description: Take nothing from the set's options but the folding `escapes`.
          default: false
      additionalProperties: false
    RegexPattern:
      type: object
      description: A regular expression. Its span is the part of a match that is the occurrence.
      required:
      - regex
      properties:
        group:
          oneOf:
          - oneOf:
            - type: integer
              format: int32
              minimum: 0
            - type: string
            description: |-
              The number or name of the group that is the span. `*` is the first group that is not empty, or
              else the whole match.
          - type: 'null'
          default: null
        check:
          oneOf:
          - type: string
            description: A checksum that the span must pass, less its spaces and hyphens.
            enum:
            - luhn
            - iban
          - type: 'null'
          default: null
        min_entropy:
          type:
          - number
          - 'null'
          format: double
          description: The span's Shannon entropy, in bits for each symbol, must be above this.
          default: null
        except:
          type: array
          items:
            type: string
          description: Regexes. The span is dropped if one matches in it.
          default: []
        except_in_match:
          type: array
          items:
            type: string
          description: Regexes. The span is dropped if one matches in the whole match.
          default: []
        keywords:
          type: array
          items:
            type: string
          description: One of these, in any ASCII case, must start in the match or at most `within` bytes before it.
          default: []
        within:
          type:
          - integer
          - 'null'
          description: 256 by default, and at most 65,536.
          default: null
          minimum: 0
        verbatim:
          type: boolean
          description: Take nothing from the set's options but the folding `escapes`.
          default: false
        regex:
          type: string
          description: In the syntax of Rust's `regex` crate.
        id:
          type:
          - string
          - 'null'
          description: A name of at most 1 KiB, which comes back in each match.
        mask:
          type:
          - string
          - 'null'
          description: 'What replaces its occurrences in `mode=redact`: at most 1 KiB.'
        ignore_case:
          type:
          - boolean
          - 'null'
          description: Overrides the set's option.
        whole_words:
          type:
          - boolean
          - 'null'
          description: Overrides the set's option.
        action:
          oneOf:
          - type: string
            description: |-
              `allow`: it is never reported, and any occurrence wholly inside one of its own is dropped.
              `stop`: in `mode=redact` it ends the stream, and in other modes it is a plain pattern.
            enum:
            - allow
            - stop
          - type: 'null'
    RegexSource:
      type: object
      description: A regular expression, with the fields that only a regex has.
      required:
      - regex
      properties:
        group:
          oneOf:
          - oneOf:
            - type: integer
              format: int32
              minimum: 0
            - type: string
            description: |-
              The number or name of the group that is the span. `*` is the first group that is not empty, or
              else the whole match.
          - type: 'null'
          default: null
        check:
          oneOf:
          - type: string
            description: A checksum that the span must pass, less its spaces and hyphens.
            enum:
            - luhn
            - iban
          - type: 'null'
          default: null
        min_entropy:
          type:
          - number
          - 'null'
          format: double
          description: The span's Shannon entropy, in bits for each symbol, must be above this.
          default: null
        except:
          type: array
          items:
            type: string
          description: Regexes. The span is dropped if one matches in it.
          default: []
        except_in_match:
          type: array
          items:
            type: string
          description: Regexes. The span is dropped if one matches in the whole match.
          default: []
        keywords:
          type: array
          items:
            type: string
          description: One of these, in any ASCII case, must start in the match or at most `within` bytes before it.
          default: []
        within:
          type:
          - integer
          - 'null'
          description: 256 by default, and at most 65,536.
          default: null
          minimum: 0
        verbatim:
          type: boolean
          description: Take nothing from the set's options but the folding `escapes`.
          default: false
        regex:
          type: string
          description: In the syntax of Rust's `regex` crate.
    RepeatPlace:
      type: object
      required:
      - document
      - start
      - end
      properties:
        document:
          type: string
        start:
          type: integer
          minimum: 0
        end:
          type: integer
          minimum: 0
    ScriptEdit:
      oneOf:
      - type: object
        required:
        - text
        - position
        - op
        properties:
          text:
            type: string
            description: The text, with U+FFFD for bytes that are not UTF-8.
          base64:
            type: string
            description: The exact bytes, given only when some are not UTF-8.
          position:
            type: integer
            minimum: 0
          op:
            type: string
            enum:
            - insert
      - type: object
        required:
        - position
        - op
        properties:
          position:
            type: integer
            minimum: 0
          op:
            type: string
            enum:
            - delete
      - type: object
        required:
        - text
        - position
        - op
        properties:
          text:
            type: string
            description: The text, with U+FFFD for bytes that are not UTF-8.
          base64:
            type: string
            description: The exact bytes, given only when some are not UTF-8.
          position:
            type: integer
            minimum: 0
          op:
            type: string
            enum:
            - substitute
      description: One edit. `position` counts symbols of the unedited text, and an insertion goes before it.
    SetDefinition:
      type: object
      description: Patterns with their options.
      properties:
        engine:
          type: string
          enum:
          - auto
          - aho-corasick
          - mp
          - kmp
          - realtime
          - automaton
          - frugal
          - constant-space
        ignore_case:
          type:
          - boolean
          - 'null'
          description: Compare under Unicode simple case folding.
        whole_words:
          type:
          - boolean
          - 'null'
          description: Match only where neither neighbour is a word symbol.
        unspaced_words:
          type:
          - boolean
          - 'null'
          description: |-
            For whole words: an edge needs no boundary beside a symbol of a script that is written
            without spaces, such as Chinese.
        normalize:
          type:
          - boolean
          - 'null'
          description: Also match each pattern's NFC and NFD spelling.
        fold:
          type: array
          items:
            type: string
            enum:
            - escapes
            - forms
            - accents
            - punctuation
            - spaces
            - gaps
        loose:
          type:
          - boolean
          - 'null'
          description: |-
            Add `ignore_case`, `unspaced_words` and the foldings `escapes`, `forms`, `accents` and
            `spaces` to the other options. A description has it if the set has all of those.
        encodings:
          type:
          - boolean
          - 'null'
          description: |-
            Also match each literal as programs print it: trimmed, line by line, with the escapes of
            URLs, JSON, HTML and shells, and in Base64 or hexadecimal. With the folding `escapes`,
            literals and regexes are also found inside the escape sequences that it skips.
        wildcard:
          type:
          - string
          - 'null'
          description: One character that, in a pattern, stands for any one symbol.
          maxLength: 1
          minLength: 1
        max_edits:
          type:
          - integer
          - 'null'
          format: int32
          description: Match within this many insertions, deletions or substitutions of symbols.
          minimum: 0
        max_length:
          type:
          - integer
          - 'null'
          description: |-
            The most bytes that an attempt of a regex may read and stay undecided: 64 KiB by default.
            One that reads more is an occurrence, with `overlong`.
          maximum: 16777216
          minimum: 1
        packs:
          type: array
          items:
            type: string
            enum:
            - secrets
            - pii
        secret:
          type:
          - boolean
          - 'null'
          description: 'Never show the patterns: not in a reply, an error or the log.'
        patterns:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/PatternInput'
          description: Needed unless there are `packs`.
    SetDescription:
      type: object
      description: A version of a set.
      required:
      - name
      - version
      - count
      - memory_bytes
      properties:
        engine:
          type: string
          enum:
          - auto
          - aho-corasick
          - mp
          - kmp
          - realtime
          - automaton
          - frugal
          - constant-space
        ignore_case:
          type:
          - boolean
          - 'null'
          description: Compare under Unicode simple case folding.
        whole_words:
          type:
          - boolean
          - 'null'
          description: Match only where neither neighbour is a word symbol.
        unspaced_words:
          type:
          - boolean
          - 'null'
          description: |-
            For whole words: an edge needs no boundary beside a symbol of a script that is written
            without spaces, such as Chinese.
        normalize:
          type:
          - boolean
          - 'null'
          description: Also match each pattern's NFC and NFD spelling.
        fold:
          type: array
          items:
            type: string
            enum:
            - escapes
            - forms
            - accents
            - punctuation
            - spaces
            - gaps
        loose:
          type:
          - boolean
          - 'null'
          description: |-
            Add `ignore_case`, `unspaced_words` and the foldings `escapes`, `forms`, `accents` and
            `spaces` to the other options. A description has it if the set has all of those.
        encodings:
          type:
          - boolean
          - 'null'
          description: |-
            Also match each literal as programs print it: trimmed, line by line, with the escapes of
            URLs, JSON, HTML and shells, and in Base64 or hexadecimal. With the folding `escapes`,
            literals and regexes are also found inside the escape sequences that it skips.
        wildcard:
          type:
          - string
          - 'null'
          description: One character that, in a pattern, stands for any one symbol.
          maxLength: 1
          minLength: 1
        max_edits:
          type:
          - integer
          - 'null'
          format: int32
          description: Match within this many insertions, deletions or substitutions of symbols.
          minimum: 0
        max_length:
          type:
          - integer
          - 'null'
          description: |-
            The most bytes that an attempt of a regex may read and stay undecided: 64 KiB by default.
            One that reads more is an occurrence, with `overlong`.
          maximum: 16777216
          minimum: 1
        packs:
          type: array
          items:
            type: string
            enum:
            - secrets
            - pii
        secret:
          type:
          - boolean
          - 'null'
          description: 'Never show the patterns: not in a reply, an error or the log.'
        name:
          type: string
        version:
          type: integer
          format: int64
          description: It starts at 1 and only grows, even across a delete. It is also the `ETag`.
          minimum: 0
        count:
          type: integer
          description: The number of patterns.
          minimum: 0
        memory_bytes:
          type: integer
          description: The size of the compiled set.
          minimum: 0
    SetList:
      type: object
      required:
      - sets
      properties:
        sets:
          type: array
          items:
            $ref: '#/components/schemas/ListedSet'
          description: In order of name.
        next:
          type:
          - string
          - 'null'
          description: The `cursor` for the next page, or null on the last.
    SetPage:
      type: object
      description: A set, with a page of its patterns.
      required:
      - name
      - version
      - count
      - memory_bytes
      properties:
        engine:
          type: string
          enum:
          - auto
          - aho-corasick
          - mp
          - kmp
          - realtime
          - automaton
          - frugal
          - constant-space
        ignore_case:
          type:
          - boolean
          - 'null'
          description: Compare under Unicode simple case folding.
        whole_words:
          type:
          - boolean
          - 'null'
          description: Match only where neither neighbour is a word symbol.
        unspaced_words:
          type:
          - boolean
          - 'null'
          description: |-
            For whole words: an edge needs no boundary beside a symbol of a script that is written
            without spaces, such as Chinese.
        normalize:
          type:
          - boolean
          - 'null'
          description: Also match each pattern's NFC and NFD spelling.
        fold:
          type: array
          items:
            type: string
            enum:
            - escapes
            - forms
            - accents
            - punctuation
            - spaces
            - gaps
        loose:
          type:
          - boolean
          - 'null'
          description: |-
            Add `ignore_case`, `unspaced_words` and the foldings `escapes`, `forms`, `accents` and
            `spaces` to the other options. A description has it if the set has all of those.
        encodings:
          type:
          - boolean
          - 'null'
          description: |-
            Also match each literal as programs print it: trimmed, line by line, with the escapes of
            URLs, JSON, HTML and shells, and in Base64 or hexadecimal. With the folding `escapes`,
            literals and regexes are also found inside the escape sequences that it skips.
        wildcard:
          type:
          - string
          - 'null'
          description: One character that, in a pattern, stands for any one symbol.
          maxLength: 1
          minLength: 1
        max_edits:
          type:
          - integer
          - 'null'
          format: int32
          description: Match within this many insertions, deletions or substitutions of symbols.
          minimum: 0
        max_length:
          type:
          - integer
          - 'null'
          description: |-
            The most bytes that an attempt of a regex may read and stay undecided: 64 KiB by default.
            One that reads more is an occurrence, with `overlong`.
          maximum: 16777216
          minimum: 1
        packs:
          type: array
          items:
            type: string
            enum:
            - secrets
            - pii
        secret:
          type:
          - boolean
          - 'null'
          description: 'Never show the patterns: not in a reply, an error or the log.'
        name:
          type: string
        version:
          type: integer
          format: int64
          description: It starts at 1 and only grows, even across a delete. It is also the `ETag`.
          minimum: 0
        count:
          type: integer
          description: The number of patterns.
          minimum: 0
        memory_bytes:
          type: integer
          description: The size of the compiled set.
          minimum: 0
        patterns:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/ListedPattern'
          description: Absent for a secret set.
        next:
          type:
          - string
          - 'null'
          description: The `cursor` for the next page, or null on the last.
    SetPatch:
      type: object
      description: Every copy of a text or regex to `remove` goes first. Then those to `add` are appended.
      properties:
        add:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/PatternInput'
        remove:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/PatternInput'
    SetUpload:
      oneOf:
      - $ref: '#/components/schemas/SetDefinition'
      - type: array
        items:
          $ref: '#/components/schemas/PatternInput'
      description: Patterns with their options, or a bare array with the options in the query.
    SetWritten:
      type: object
      description: The version that a write has made.
      required:
      - name
      - version
      - count
      - memory_bytes
      properties:
        engine:
          type: string
          enum:
          - auto
          - aho-corasick
          - mp
          - kmp
          - realtime
          - automaton
          - frugal
          - constant-space
        ignore_case:
          type:
          - boolean
          - 'null'
          description: Compare under Unicode simple case folding.
        whole_words:
          type:
          - boolean
          - 'null'
          description: Match only where neither neighbour is a word symbol.
        unspaced_words:
          type:
          - boolean
          - 'null'
          description: |-
            For whole words: an edge needs no boundary beside a symbol of a script that is written
            without spaces, such as Chinese.
        normalize:
          type:
          - boolean
          - 'null'
          description: Also match each pattern's NFC and NFD spelling.
        fold:
          type: array
          items:
            type: string
            enum:
            - escapes
            - forms
            - accents
            - punctuation
            - spaces
            - gaps
        loose:
          type:
          - boolean
          - 'null'
          description: |-
            Add `ignore_case`, `unspaced_words` and the foldings `escapes`, `forms`, `accents` and
            `spaces` to the other options. A description has it if the set has all of those.
        encodings:
          type:
          - boolean
          - 'null'
          description: |-
            Also match each literal as programs print it: trimmed, line by line, with the escapes of
            URLs, JSON, HTML and shells, and in Base64 or hexadecimal. With the folding `escapes`,
            literals and regexes are also found inside the escape sequences that it skips.
        wildcard:
          type:
          - string
          - 'null'
          description: One character that, in a pattern, stands for any one symbol.
          maxLength: 1
          minLength: 1
        max_edits:
          type:
          - integer
          - 'null'
          format: int32
          description: Match within this many insertions, deletions or substitutions of symbols.
          minimum: 0
        max_length:
          type:
          - integer
          - 'null'
          description: |-
            The most bytes that an attempt of a regex may read and stay undecided: 64 KiB by default.
            One that reads more is an occurrence, with `overlong`.
          maximum: 16777216
          minimum: 1
        packs:
          type: array
          items:
            type: string
            enum:
            - secrets
            - pii
        secret:
          type:
          - boolean
          - 'null'
          description: 'Never show the patterns: not in a reply, an error or the log.'
        name:
          type: string
        version:
          type: integer
          format: int64
          description: It starts at 1 and only grows, even across a delete. It is also the `ETag`.
          minimum: 0
        count:
          type: integer
          description: The number of patterns.
          minimum: 0
        memory_bytes:
          type: integer
          description: The size of the compiled set.
          minimum: 0
        warnings:
          type: array
          items:
            type: string
          description: Why a pattern that was sent may not match what it looks like. Absent if there is no reason.
    SkippedRecord:
      type: object
      required:
      - line
      - code
      - detail
      properties:
        line:
          type: integer
          description: The line on which it starts, from 1.
          minimum: 0
        code:
          $ref: '#/components/schemas/Code'
        detail:
          type: string
          description: What is wrong with it.
    Square:
      type: object
      description: The `period` symbols from `start` are followed by the same again.
      required:
      - start
      - period
      properties:
        start:
          type: integer
          minimum: 0
        period:
          type: integer
          minimum: 0
    SquareEquivalenceReply:
      type: object
      required:
      - equivalent
      properties:
        equivalent:
          type: boolean
    SquareReply:
      type: object
      required:
      - square
      properties:
        square:
          oneOf:
          - $ref: '#/components/schemas/Square'
            description: Any one square, or null if the text is square-free.
          - type: 'null'
    SquareRequest:
      type: object
      properties:
        text:
          type:
          - string
          - 'null'
          description: The input, whose symbols are characters. Give this, `base64`, or `index` and `document`.
        base64:
          type:
          - string
          - 'null'
          description: The input, whose symbols are bytes.
        index:
          oneOf:
          - $ref: '#/components/schemas/Name'
            description: The index that holds the input.
          - type: 'null'
        document:
          type:
          - string
          - 'null'
          description: The id of the input in `index`.
        algorithm:
          oneOf:
          - type: string
            enum:
            - auto
            - lz
            - halving
          - type: 'null'
      additionalProperties: false
    StreamAnswer:
      type: object
      description: The output that one frame has decided.
      required:
      - offset
      properties:
        matches:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/StreamMatch'
          description: In `mode=matches`.
        records:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/StreamRecord'
          description: In `mode=matches` with `records`, in place of `matches`.
        symbols:
          type:
          - string
          - 'null'
          description: 'In `mode=symbols`: for each symbol, `1` if an occurrence ends with it and else `0`.'
        lengths:
          type:
          - array
          - 'null'
          items:
            type: integer
            format: int64
            minimum: 0
          description: 'In `mode=symbols` against an index: for each symbol, the longest copy that ends with it.'
        text:
          type:
          - string
          - 'null'
          description: In `mode=redact` and `mode=stop`, with U+FFFD for bytes that are not UTF-8.
        base64:
          type:
          - string
          - 'null'
          description: The exact bytes of `text`, given only when some are not UTF-8.
        offset:
          type: integer
          format: int64
          description: The bytes received so far.
          minimum: 0
        count:
          type:
          - integer
          - 'null'
          format: int64
          description: 'In `mode=count`: the matches so far.'
          minimum: 0
        more:
          type:
          - boolean
          - 'null'
          description: Present on all but the last part of an answer that is too large for one message.
        version:
          type:
          - integer
          - 'null'
          format: int64
          description: 'With `follow`: the version that the stream has just moved to.'
          minimum: 0
        undecided:
          type:
          - integer
          - 'null'
          format: int64
          description: 'With `undecided`: in how many of the last bytes an occurrence may still start.'
          minimum: 0
        checkpoint:
          oneOf:
          - $ref: '#/components/schemas/StreamCheckpoint'
            description: 'With `checkpoints`: where to go on from after this answer.'
          - type: 'null'
    StreamCheckpoint:
      type: object
      description: To go on, connect again with `resume=TOKEN` and send the text from byte `from`.
      required:
      - from
      - token
      properties:
        from:
          type: integer
          format: int64
          minimum: 0
        token:
          type: string
    StreamDone:
      type: object
      description: |-
        The last message, with the output that had to wait for the end; or the one reply to a scan,
        with all of it.
      required:
      - bytes
      - count
      properties:
        matches:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/StreamMatch'
          description: In `mode=matches`.
        records:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/StreamRecord'
          description: In `mode=matches` with `records`, in place of `matches`.
        symbols:
          type:
          - string
          - 'null'
          description: 'In `mode=symbols`: for each symbol, `1` if an occurrence ends with it and else `0`.'
        lengths:
          type:
          - array
          - 'null'
          items:
            type: integer
            format: int64
            minimum: 0
          description: 'In `mode=symbols` against an index: for each symbol, the longest copy that ends with it.'
        text:
          type:
          - string
          - 'null'
          description: In `mode=redact` and `mode=stop`, with U+FFFD for bytes that are not UTF-8.
        base64:
          type:
          - string
          - 'null'
          description: The exact bytes of `text`, given only when some are not UTF-8.
        bytes:
          type: integer
          format: int64
          description: The bytes received.
          minimum: 0
        count:
          type: integer
          format: int64
          description: The matches in the whole text, listed or not.
          minimum: 0
        stopped:
          oneOf:
          - $ref: '#/components/schemas/StreamMatch'
            description: |-
              In `mode=stop`, and in `mode=redact` if the set has `stop` patterns: the match that stopped
              the stream, or null.
          - type: 'null'
        tally:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/StreamTallyEntry'
          description: |-
            With `tally`: the patterns that had matches, the most frequent first. At most 1,000, and
            fewer if they take over 120 KiB.
        tally_truncated:
          type:
          - boolean
          - 'null'
          description: Present if `tally` leaves out the rarest patterns.
        version:
          type:
          - integer
          - 'null'
          format: int64
          description: 'With `follow`: the version that the stream has just moved to.'
          minimum: 0
        covered:
          type:
          - number
          - 'null'
          format: double
          description: 'Against an index: the share of symbols inside passages.'
        records_read:
          type:
          - integer
          - 'null'
          format: int64
          description: 'With `records`: how many were read, with or without a match.'
          minimum: 0
        truncated:
          type:
          - boolean
          - 'null'
          description: 'In a scan: whether `limit` left matches or records out.'
        warnings:
          type:
          - array
          - 'null'
          items:
            type: string
          description: Why the text may have been misread. Absent if there is no reason.
    StreamError:
      type: object
      description: The stream has failed. A close frame follows.
      required:
      - code
      - detail
      properties:
        code:
          $ref: '#/components/schemas/Code'
        detail:
          type: string
          description: The cause and the remedy.
    StreamMatch:
      type: object
      description: An occurrence of a pattern, or a passage copied from an index.
      required:
      - start
      - end
      properties:
        start:
          type: integer
          format: int64
          minimum: 0
        end:
          type: integer
          format: int64
          minimum: 0
        index:
          type:
          - integer
          - 'null'
          format: int64
          description: The pattern's place in its set.
          minimum: 0
        pattern:
          type:
          - string
          - 'null'
          description: The pattern, unless the set is secret, or it is over 4 KiB or not UTF-8.
        id:
          type:
          - string
          - 'null'
          description: The pattern's id, if it has one.
        match:
          type:
          - string
          - 'null'
          description: 'With `show`: the text that matched, with U+FFFD for bytes that are not UTF-8.'
        match_base64:
          type:
          - string
          - 'null'
          description: The exact bytes of `match`, given only when some are not UTF-8.
        match_truncated:
          type:
          - boolean
          - 'null'
          description: Present if `match` is only the first 4 KiB.
        edits:
          type:
          - integer
          - 'null'
          format: int32
          description: 'With `max_edits`: the least number of edits.'
          minimum: 0
        overlong:
          type:
          - boolean
          - 'null'
          description: Present if this is an attempt of a regex that stayed undecided for more than `max_length`.
        version:
          type:
          - integer
          - 'null'
          format: int64
          description: 'With `follow`: the version of the set that `index` refers to.'
          minimum: 0
        document:
          type:
          - string
          - 'null'
          description: A document that holds the passage.
        document_start:
          type:
          - integer
          - 'null'
          format: int64
          description: Where in that document the passage starts.
          minimum: 0
        count:
          type:
          - integer
          - 'null'
          format: int64
          description: How often the passage occurs in the index.
          minimum: 0
        path:
          type:
          - string
          - 'null'
          description: 'With `field` or `records=sse`: the JSON Pointer to the value that it lies in.'
        record:
          type:
          - integer
          - 'null'
          format: int64
          description: 'In `stopped`, with `records`: the number of the record that it lies in.'
          minimum: 0
    StreamMessage:
      oneOf:
      - type: object
        required:
        - mode
        - unit
        - offset
        - type
        properties:
          version:
            type:
            - integer
            - 'null'
            format: int64
            description: The version of the set or index.
            minimum: 0
          engine:
            type:
            - string
            - 'null'
            description: The set's engine.
          mode:
            type: string
          unit:
            $ref: '#/components/schemas/Unit'
          offset:
            type: integer
            format: int64
            description: 'The byte of the text to send first: 0, or the `from` of the checkpoint that is resumed.'
            minimum: 0
          type:
            type: string
            enum:
            - ready
      - type: object
        required:
        - offset
        - type
        properties:
          matches:
            type:
            - array
            - 'null'
            items:
              $ref: '#/components/schemas/StreamMatch'
            description: In `mode=matches`.
          records:
            type:
            - array
            - 'null'
            items:
              $ref: '#/components/schemas/StreamRecord'
            description: In `mode=matches` with `records`, in place of `matches`.
          symbols:
            type:
            - string
            - 'null'
            description: 'In `mode=symbols`: for each symbol, `1` if an occurrence ends with it and else `0`.'
          lengths:
            type:
            - array
            - 'null'
            items:
              type: integer
              format: int64
              minimum: 0
            description: 'In `mode=symbols` against an index: for each symbol, the longest copy that ends with it.'
          text:
            type:
            - string
            - 'null'
            description: In `mode=redact` and `mode=stop`, with U+FFFD for bytes that are not UTF-8.
          base64:
            type:
            - string
            - 'null'
            description: The exact bytes of `text`, given only when some are not UTF-8.
          offset:
            type: integer
            format: int64
            description: The bytes received so far.
            minimum: 0
          count:
            type:
            - integer
            - 'null'
            format: int64
            description: 'In `mode=count`: the matches so far.'
            minimum: 0
          more:
            type:
            - boolean
            - 'null'
            description: Present on all but the last part of an answer that is too large for one message.
          version:
            type:
            - integer
            - 'null'
            format: int64
            description: 'With `follow`: the version that the stream has just moved to.'
            minimum: 0
          undecided:
            type:
            - integer
            - 'null'
            format: int64
            description: 'With `undecided`: in how many of the last bytes an occurrence may still start.'
            minimum: 0
          checkpoint:
            oneOf:
            - $ref: '#/components/schemas/StreamCheckpoint'
              description: 'With `checkpoints`: where to go on from after this answer.'
            - type: 'null'
          type:
            type: string
            enum:
            - answer
      - type: object
        required:
        - bytes
        - count
        - type
        properties:
          matches:
            type:
            - array
            - 'null'
            items:
              $ref: '#/components/schemas/StreamMatch'
            description: In `mode=matches`.
          records:
            type:
            - array
            - 'null'
            items:
              $ref: '#/components/schemas/StreamRecord'
            description: In `mode=matches` with `records`, in place of `matches`.
          symbols:
            type:
            - string
            - 'null'
            description: 'In `mode=symbols`: for each symbol, `1` if an occurrence ends with it and else `0`.'
          lengths:
            type:
            - array
            - 'null'
            items:
              type: integer
              format: int64
              minimum: 0
            description: 'In `mode=symbols` against an index: for each symbol, the longest copy that ends with it.'
          text:
            type:
            - string
            - 'null'
            description: In `mode=redact` and `mode=stop`, with U+FFFD for bytes that are not UTF-8.
          base64:
            type:
            - string
            - 'null'
            description: The exact bytes of `text`, given only when some are not UTF-8.
          bytes:
            type: integer
            format: int64
            description: The bytes received.
            minimum: 0
          count:
            type: integer
            format: int64
            description: The matches in the whole text, listed or not.
            minimum: 0
          stopped:
            oneOf:
            - $ref: '#/components/schemas/StreamMatch'
              description: |-
                In `mode=stop`, and in `mode=redact` if the set has `stop` patterns: the match that stopped
                the stream, or null.
            - type: 'null'
          tally:
            type:
            - array
            - 'null'
            items:
              $ref: '#/components/schemas/StreamTallyEntry'
            description: |-
              With `tally`: the patterns that had matches, the most frequent first. At most 1,000, and
              fewer if they take over 120 KiB.
          tally_truncated:
            type:
            - boolean
            - 'null'
            description: Present if `tally` leaves out the rarest patterns.
          version:
            type:
            - integer
            - 'null'
            format: int64
            description: 'With `follow`: the version that the stream has just moved to.'
            minimum: 0
          covered:
            type:
            - number
            - 'null'
            format: double
            description: 'Against an index: the share of symbols inside passages.'
          records_read:
            type:
            - integer
            - 'null'
            format: int64
            description: 'With `records`: how many were read, with or without a match.'
            minimum: 0
          truncated:
            type:
            - boolean
            - 'null'
            description: 'In a scan: whether `limit` left matches or records out.'
          warnings:
            type:
            - array
            - 'null'
            items:
              type: string
            description: Why the text may have been misread. Absent if there is no reason.
          type:
            type: string
            enum:
            - done
      - type: object
        required:
        - code
        - detail
        - type
        properties:
          code:
            $ref: '#/components/schemas/Code'
          detail:
            type: string
            description: The cause and the remedy.
          type:
            type: string
            enum:
            - error
      description: |-
        A text frame from the server on a WebSocket, or a line of an NDJSON reply.

        Every text or binary frame from the client is data, and an empty binary frame ends the stream.
        The server sends `ready`, an `answer` to each data frame, and `done` or `error`. No message
        exceeds 512 KiB.
    StreamOutput:
      type: object
      description: The field of the stream's mode is always there, even when empty.
      properties:
        matches:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/StreamMatch'
          description: In `mode=matches`.
        records:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/StreamRecord'
          description: In `mode=matches` with `records`, in place of `matches`.
        symbols:
          type:
          - string
          - 'null'
          description: 'In `mode=symbols`: for each symbol, `1` if an occurrence ends with it and else `0`.'
        lengths:
          type:
          - array
          - 'null'
          items:
            type: integer
            format: int64
            minimum: 0
          description: 'In `mode=symbols` against an index: for each symbol, the longest copy that ends with it.'
        text:
          type:
          - string
          - 'null'
          description: In `mode=redact` and `mode=stop`, with U+FFFD for bytes that are not UTF-8.
        base64:
          type:
          - string
          - 'null'
          description: The exact bytes of `text`, given only when some are not UTF-8.
    StreamReady:
      type: object
      description: The first message.
      required:
      - mode
      - unit
      - offset
      properties:
        version:
          type:
          - integer
          - 'null'
          format: int64
          description: The version of the set or index.
          minimum: 0
        engine:
          type:
          - string
          - 'null'
          description: The set's engine.
        mode:
          type: string
        unit:
          $ref: '#/components/schemas/Unit'
        offset:
          type: integer
          format: int64
          description: 'The byte of the text to send first: 0, or the `from` of the checkpoint that is resumed.'
          minimum: 0
    StreamRecord:
      type: object
      description: |-
        A record that has matches. If they are too many for one message, the next has more of them, under
        the same `record`.
      required:
      - record
      - matches
      properties:
        record:
          type: integer
          format: int64
          description: It counts from 1, blank lines included.
          minimum: 0
        id:
          description: The value of `id_field`, if that is a string or a number of at most 1 KiB.
        text:
          type:
          - string
          - 'null'
          description: 'With `show`: the record, masked if the set is secret, with U+FFFD for bytes that are not UTF-8.'
        base64:
          type:
          - string
          - 'null'
          description: The exact bytes of `text`, given only when some are not UTF-8.
        text_truncated:
          type:
          - boolean
          - 'null'
          description: Present if `text` is only the first 16 KiB.
        covered:
          type:
          - number
          - 'null'
          format: double
          description: 'Against an index: the share of its symbols inside passages.'
        sources:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/StreamSource'
          description: 'Against an index: up to five documents that it is copied from, the greatest share first.'
        matches:
          type: array
          items:
            $ref: '#/components/schemas/StreamMatch'
          description: Their offsets count from the start of the decoded string, or else of the record as written.
    StreamSource:
      type: object
      required:
      - document
      - covered
      properties:
        document:
          type: string
        covered:
          type: number
          format: double
          description: The share of the record's symbols inside the passages that name this document.
    StreamTallyEntry:
      type: object
      description: How many of the selected matches one pattern has.
      required:
      - index
      - count
      properties:
        index:
          type: integer
          format: int64
          description: The pattern's place in its set.
          minimum: 0
        id:
          type:
          - string
          - 'null'
          description: The pattern's id, if it has one.
        count:
          type: integer
          format: int64
          minimum: 0
        version:
          type:
          - integer
          - 'null'
          format: int64
          description: 'With `follow`: the last version in which it had a match, which `index` refers to.'
          minimum: 0
    SubwordGraphReply:
      type: object
      required:
      - states
      properties:
        states:
          type: array
          items:
            $ref: '#/components/schemas/SubwordGraphState'
          description: Breadth first, with edges in symbol order.
    SubwordGraphRequest:
      type: object
      properties:
        text:
          type:
          - string
          - 'null'
          description: The input, whose symbols are characters. Give this, `base64`, or `index` and `document`.
        base64:
          type:
          - string
          - 'null'
          description: The input, whose symbols are bytes.
        index:
          oneOf:
          - $ref: '#/components/schemas/Name'
            description: The index that holds the input.
          - type: 'null'
        document:
          type:
          - string
          - 'null'
          description: The id of the input in `index`.
        algorithm:
          oneOf:
          - type: string
            enum:
            - auto
            - online
            - skeleton
          - type: 'null'
      additionalProperties: false
    SubwordGraphState:
      type: object
      required:
      - length
      - link
      - accepts
      - edges
      properties:
        length:
          type: integer
          description: The length of the longest word that leads here.
          minimum: 0
        link:
          type:
          - integer
          - 'null'
          description: The state of that word's longest suffix that leads elsewhere. Null for state 0.
          minimum: 0
        accepts:
          type: boolean
          description: Whether the words that lead here are suffixes of the text.
        edges:
          type: object
          description: From symbol to state. A byte of `base64` input is the character with its number.
          additionalProperties:
            type: integer
            minimum: 0
          propertyNames:
            type: string
    SuffixArrayReply:
      type: object
      required:
      - suffix_array
      - rank
      - lcp
      - distinct_substrings
      properties:
        suffix_array:
          type: array
          items:
            type: integer
            format: int32
            minimum: 0
          description: Where each suffix starts, from the least to the greatest.
        rank:
          type: array
          items:
            type: integer
            format: int32
            minimum: 0
          description: For each position, the place of its suffix in `suffix_array`.
        lcp:
          type: array
          items:
            type: integer
            format: int32
            minimum: 0
          description: How many first symbols each suffix shares with the one before it. The first value is 0.
        distinct_substrings:
          type: integer
          format: int64
          description: How many different non-empty substrings the text has.
          minimum: 0
    SuffixArrayRequest:
      type: object
      properties:
        text:
          type:
          - string
          - 'null'
          description: The input, whose symbols are characters. Give this, `base64`, or `index` and `document`.
        base64:
          type:
          - string
          - 'null'
          description: The input, whose symbols are bytes.
        index:
          oneOf:
          - $ref: '#/components/schemas/Name'
            description: The index that holds the input.
          - type: 'null'
        document:
          type:
          - string
          - 'null'
          description: The id of the input in `index`.
        algorithm:
          oneOf:
          - type: string
            enum:
            - auto
            - doubling
            - skew
          - type: 'null'
        rotations:
          type:
          - boolean
          - 'null'
          description: Sort the rotations instead, equal ones by position.
      additionalProperties: false
    SuffixTreeNode:
      type: object
      required:
      - parent
      - start
      - end
      properties:
        parent:
          type:
          - integer
          - 'null'
          description: Null for the root.
          minimum: 0
        start:
          type: integer
          description: Where the label of the edge from the parent starts, in the path's leftmost occurrence.
          minimum: 0
        end:
          type: integer
          description: Where it ends. A leaf's label includes the end marker, which is at the text's length.
          minimum: 0
        link:
          type: integer
          description: For an inner node, the node whose path lacks only the first symbol. The root's is 0.
          minimum: 0
        suffix:
          type: integer
          description: For a leaf, where its suffix starts.
          minimum: 0
    SuffixTreeReply:
      type: object
      required:
      - nodes
      properties:
        nodes:
          type: array
          items:
            $ref: '#/components/schemas/SuffixTreeNode'
          description: In preorder, with children in symbol order and the end marker first. The root is node 0.
    SuffixTreeRequest:
      type: object
      properties:
        text:
          type:
          - string
          - 'null'
          description: The input, whose symbols are characters. Give this, `base64`, or `index` and `document`.
        base64:
          type:
          - string
          - 'null'
          description: The input, whose symbols are bytes.
        index:
          oneOf:
          - $ref: '#/components/schemas/Name'
            description: The index that holds the input.
          - type: 'null'
        document:
          type:
          - string
          - 'null'
          description: The id of the input in `index`.
        algorithm:
          oneOf:
          - type: string
            enum:
            - auto
            - ukkonen
            - mccreight
            - suffix-array
          - type: 'null'
      additionalProperties: false
    SuperstringReply:
      type: object
      required:
      - superstring
      properties:
        superstring:
          type: string
          description: |-
            Words inside others are dropped, and the rest merged by their longest overlaps first.
            Bytes that are not UTF-8 show as U+FFFD.
        base64:
          type: string
          description: The exact bytes, given only when some are not UTF-8.
    SuperstringRequest:
      type: object
      required:
      - words
      properties:
        words:
          $ref: '#/components/schemas/List'
      additionalProperties: false
    Text:
      type: object
      description: Text in a reply.
      required:
      - text
      properties:
        text:
          type: string
          description: The text, with U+FFFD for bytes that are not UTF-8.
        base64:
          type: string
          description: The exact bytes, given only when some are not UTF-8.
    TextInput:
      oneOf:
      - type: string
      - type: object
        properties:
          text:
            type:
            - string
            - 'null'
          base64:
            type:
            - string
            - 'null'
        additionalProperties: false
      description: The two forms of a [`TextInput`].
    TextPattern:
      type: object
      description: A literal with options of its own.
      required:
      - text
      properties:
        id:
          type:
          - string
          - 'null'
          description: A name of at most 1 KiB, which comes back in each match.
        mask:
          type:
          - string
          - 'null'
          description: 'What replaces its occurrences in `mode=redact`: at most 1 KiB.'
        ignore_case:
          type:
          - boolean
          - 'null'
          description: Overrides the set's option.
        whole_words:
          type:
          - boolean
          - 'null'
          description: Overrides the set's option.
        action:
          oneOf:
          - type: string
            description: |-
              `allow`: it is never reported, and any occurrence wholly inside one of its own is dropped.
              `stop`: in `mode=redact` it ends the stream, and in other modes it is a plain pattern.
            enum:
            - allow
            - stop
          - type: 'null'
        text:
          type: string
    TextRequest:
      type: object
      properties:
        text:
          type:
          - string
          - 'null'
          description: The input, whose symbols are characters. Give this, `base64`, or `index` and `document`.
        base64:
          type:
          - string
          - 'null'
          description: The input, whose symbols are bytes.
        index:
          oneOf:
          - $ref: '#/components/schemas/Name'
            description: The index that holds the input.
          - type: 'null'
        document:
          type:
          - string
          - 'null'
          description: The id of the input in `index`.
      additionalProperties: false
    TraceReply:
      type: object
      required:
      - starts
      - comparisons
      - max_delay
      properties:
        starts:
          type: array
          items:
            type: integer
            minimum: 0
          description: Where each occurrence starts.
        comparisons:
          type: integer
          format: int64
          description: The steps spent on the whole text. Engines work on bytes.
          minimum: 0
        max_delay:
          type: integer
          format: int32
          description: The most steps spent on one byte.
          minimum: 0
        steps:
          type: array
          items:
            type: integer
            format: int32
            minimum: 0
          description: The steps spent on each byte, if the text has at most 4,096.
    TraceRequest:
      type: object
      required:
      - pattern
      properties:
        text:
          type:
          - string
          - 'null'
          description: The input, whose symbols are characters. Give this, `base64`, or `index` and `document`.
        base64:
          type:
          - string
          - 'null'
          description: The input, whose symbols are bytes.
        index:
          oneOf:
          - $ref: '#/components/schemas/Name'
            description: The index that holds the input.
          - type: 'null'
        document:
          type:
          - string
          - 'null'
          description: The id of the input in `index`.
        pattern:
          $ref: '#/components/schemas/Input'
        engine:
          type:
          - string
          - 'null'
          description: Any engine that a pattern set may name. The default is `auto`.
      additionalProperties: false
    Unit:
      type: string
      description: 'What `start` and `end` count: bytes, symbols (as Python does) or UTF-16 units (as JavaScript).'
      enum:
      - byte
      - char
      - utf16
    WildcardReply:
      type: object
      required:
      - starts
      properties:
        starts:
          type: array
          items:
            type: integer
            minimum: 0
          description: Where each occurrence starts.
    WildcardRequest:
      type: object
      required:
      - pattern
      properties:
        text:
          type:
          - string
          - 'null'
          description: The input, whose symbols are characters. Give this, `base64`, or `index` and `document`.
        base64:
          type:
          - string
          - 'null'
          description: The input, whose symbols are bytes.
        index:
          oneOf:
          - $ref: '#/components/schemas/Name'
            description: The index that holds the input.
          - type: 'null'
        document:
          type:
          - string
          - 'null'
          description: The id of the input in `index`.
        pattern:
          $ref: '#/components/schemas/Input'
        wildcard:
          oneOf:
          - $ref: '#/components/schemas/Input'
            description: The one symbol that matches any other. The default is `?`.
          - type: 'null'
      additionalProperties: false
  securitySchemes:
    key:
      type: http
      scheme: bearer
security:
- {}
- key: []
