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
components:
  schemas:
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
    Name:
      type: string
      description: The name of a set or an index.
      pattern: ^[A-Za-z0-9][A-Za-z0-9._-]{0,127}$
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
    Unit:
      type: string
      description: 'What `start` and `end` count: bytes, symbols (as Python does) or UTF-16 units (as JavaScript).'
      enum:
      - byte
      - char
      - utf16
