// Swagger UI 5.36.0, from vendor/. Without a validator it asks nothing of other hosts.
const api = document.getElementById("api");
SwaggerUIBundle({ domNode: api, url: api.dataset.url, validatorUrl: null, defaultModelsExpandDepth: 0 });
