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
  /v1/patterns:
    get:
      tags:
      - patterns
      summary: List the sets
      operationId: list_sets
      parameters:
      - name: limit
        in: query
        description: The most entries on the page.
        required: false
        schema:
          type: integer
          default: 100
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
        description: The most entries on the page.
        required: false
        schema:
          type: integer
          default: 100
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
          description: The current version
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/SetPage'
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
        The body is JSON, or a list with one pattern on each line. `If-Match: "VERSION"` replaces only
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
      - name: normalize
        in: query
        description: Also match each pattern's NFC and NFD spelling.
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
          description: How to read a body of patterns.
          enum:
          - json
          - lines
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
                $ref: '#/components/schemas/SetDescription'
        '201':
          description: The set is new
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/SetDescription'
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
                $ref: '#/components/schemas/SetDescription'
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
      - name: limit
        in: query
        description: 'The most matches to list: by default 10,000 in one reply, and all in NDJSON.'
        required: false
        schema:
          type: integer
          minimum: 0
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
        required: true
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
      - name: normalize
        in: query
        description: Also match each pattern's NFC and NFD spelling.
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
      - name: limit
        in: query
        description: 'The most matches to list: by default 10,000 in one reply, and all in NDJSON.'
        required: false
        schema:
          type: integer
          minimum: 0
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
        required: true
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
      - name: normalize
        in: query
        description: Also match each pattern's NFC and NFD spelling.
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
          allOf:
          - type: array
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
          - type: object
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
      - route_not_found
      - set_not_found
      - index_not_found
      - document_not_found
      - method_not_allowed
      - stalled
      - token_mismatch
      - conflict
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
    ListedPattern:
      allOf:
      - $ref: '#/components/schemas/Text'
      - type: object
        required:
        - index
        properties:
          index:
            type: integer
            minimum: 0
          id:
            type:
            - string
            - 'null'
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
    Name:
      type: string
      description: The name of a set or an index.
      pattern: ^[A-Za-z0-9][A-Za-z0-9._-]{0,127}$
    PatternInput:
      oneOf:
      - type: string
      - type: object
        required:
        - text
        properties:
          text:
            type: string
          id:
            type:
            - string
            - 'null'
      - type: object
        required:
        - base64
        properties:
          base64:
            type: string
          id:
            type:
            - string
            - 'null'
      description: A pattern, which is never empty. Its `id`, of at most 1 KiB, comes back in each match.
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
        normalize:
          type:
          - boolean
          - 'null'
          description: Also match each pattern's NFC and NFD spelling.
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
        secret:
          type:
          - boolean
          - 'null'
          description: 'Never show the patterns: not in a reply, an error or the log.'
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
    SetDescription:
      allOf:
      - $ref: '#/components/schemas/PatternOptions'
      - type: object
        required:
        - name
        - version
        - count
        - memory_bytes
        properties:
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
      description: A version of a set.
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
      allOf:
      - $ref: '#/components/schemas/SetDescription'
      - type: object
        properties:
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
      description: A set, with a page of its patterns.
    SetPatch:
      type: object
      description: Every copy of a text to `remove` goes first. Then those to `add` are appended.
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
      - allOf:
        - $ref: '#/components/schemas/PatternOptions'
        - type: object
          required:
          - patterns
          properties:
            patterns:
              type: array
              items:
                $ref: '#/components/schemas/PatternInput'
      - type: array
        items:
          $ref: '#/components/schemas/PatternInput'
      description: Patterns with their options, or a bare array with the options in the query.
    StreamAnswer:
      allOf:
      - $ref: '#/components/schemas/StreamOutput'
      - type: object
        required:
        - offset
        properties:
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
          checkpoint:
            oneOf:
            - $ref: '#/components/schemas/StreamCheckpoint'
              description: 'With `checkpoints`: where to go on from after this answer.'
            - type: 'null'
      description: The output that one frame has decided.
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
      allOf:
      - $ref: '#/components/schemas/StreamOutput'
      - type: object
        required:
        - bytes
        - count
        properties:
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
              description: 'In `mode=stop`: the match that stopped the stream, or null.'
            - type: 'null'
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
          truncated:
            type:
            - boolean
            - 'null'
            description: 'In a scan: whether `limit` left matches out.'
          warnings:
            type:
            - array
            - 'null'
            items:
              type: string
            description: 'In a scan: why the body may have been misread. Absent if there is no reason.'
      description: |-
        The last message, with the output that had to wait for the end; or the one reply to a scan,
        with all of it.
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
        edits:
          type:
          - integer
          - 'null'
          format: int32
          description: 'With `max_edits`: the least number of edits.'
          minimum: 0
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
    StreamMessage:
      oneOf:
      - allOf:
        - $ref: '#/components/schemas/StreamReady'
        - type: object
          required:
          - type
          properties:
            type:
              type: string
              enum:
              - ready
      - allOf:
        - $ref: '#/components/schemas/StreamAnswer'
        - type: object
          required:
          - type
          properties:
            type:
              type: string
              enum:
              - answer
      - allOf:
        - $ref: '#/components/schemas/StreamDone'
        - type: object
          required:
          - type
          properties:
            type:
              type: string
              enum:
              - done
      - allOf:
        - $ref: '#/components/schemas/StreamError'
        - type: object
          required:
          - type
          properties:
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
    Unit:
      type: string
      description: 'What `start` and `end` count: bytes, symbols (as Python does) or UTF-16 units (as JavaScript).'
      enum:
      - byte
      - char
      - utf16
