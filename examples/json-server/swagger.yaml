swagger: "2.0"
info: { title: Library, version: "1" }
paths:
  /authors:
    get:
      parameters: [{ name: name, in: query, type: string }]
      responses: { 200: { description: Authors, schema: { type: array, items: { $ref: "#/definitions/Author" } } } }
    post:
      parameters: [{ name: body, in: body, schema: { $ref: "#/definitions/Author" } }]
      responses: { 201: { description: Created, schema: { $ref: "#/definitions/Author" } } }
  /authors/{id}:
    parameters: [{ name: id, in: path, required: true, type: integer }]
    get:
      responses:
        { 200: { description: Found, schema: { $ref: "#/definitions/Author" } }, 404: { description: Not found } }
    put:
      parameters: [{ name: body, in: body, schema: { $ref: "#/definitions/Author" } }]
      responses: { 200: { description: Replaced, schema: { $ref: "#/definitions/Author" } } }
    delete:
      responses: { 200: { description: Deleted } }
  /authors/{authorId}/books:
    get:
      parameters: [{ name: authorId, in: path, required: true, type: integer }]
      responses: { 200: { description: Their books, schema: { type: array, items: { $ref: "#/definitions/Book" } } } }
  /books:
    get:
      responses: { 200: { description: Books, schema: { type: array, items: { $ref: "#/definitions/Book" } } } }
    post:
      parameters: [{ name: body, in: body, schema: { $ref: "#/definitions/Book" } }]
      responses: { 201: { description: Created, schema: { $ref: "#/definitions/Book" } } }
  /books/{id}:
    parameters: [{ name: id, in: path, required: true, type: integer }]
    get:
      responses:
        { 200: { description: Found, schema: { $ref: "#/definitions/Book" } }, 404: { description: Not found } }
    patch:
      parameters: [{ name: body, in: body, schema: { properties: { lent: { type: boolean } } } }]
      responses: { 200: { description: Changed, schema: { $ref: "#/definitions/Book" } } }
    delete:
      responses: { 200: { description: Deleted } }
definitions:
  Author:
    required: [name]
    properties:
      id: { type: integer, readOnly: true }
      name: { type: string, maxLength: 40 }
  Book:
    required: [authorId, title, year, tags]
    properties:
      id: { type: integer, readOnly: true }
      authorId: { type: integer }
      title: { type: string }
      year: { type: integer, minimum: 1450 }
      lent: { type: boolean }
      tags: { type: array, items: { type: string, pattern: "^[a-z]{3,10}$" } }
