app_id: todo-api
base_url: http://127.0.0.1:3000
