-- What wrk sends. The first argument picks the shape; done() prints one line of JSON.
local requests, count, sent = {}, 0, 0

local function prepared()
  sent = sent + 1
  return requests[sent % count + 1]
end

local shapes = {}

-- form BODY
function shapes.form(body)
  requests[1], count = wrk.format("POST", nil, { ["Content-Type"] = "application/x-www-form-urlencoded" }, body), 1
  return prepared
end

-- keys FILE: one key a line, each in turn.
function shapes.keys(file)
  for key in io.lines(file) do
    count = count + 1
    requests[count] = wrk.format(nil, nil, { Authorization = "Bearer " .. key })
  end
  return prepared
end

-- records SIZE STREAM...: new records a second apart, to each stream in turn.
function shapes.records(size, ...)
  local streams, rows = { ... }, {}
  for index = 0, size - 1 do
    rows[index + 1] = string.format('{"time":"@:%02d:%02dZ","values":{"energy":%.3f,"power":%.2f,"voltage":%.1f}}',
      index / 60, index % 60, 1000 + index / 7, index % 90 / 13, 228 + index % 40 / 10)
  end
  local batch = "[" .. table.concat(rows, ",") .. "]"
  return function()
    sent = sent + 1
    local body = #rows > 1 and batch:gsub("@", os.date("!%Y-%m-%dT%H", sent * 3600))
      or rows[1]:gsub("@:00:00", os.date("!%Y-%m-%dT%H:%M:%S", sent))
    return wrk.format("POST", "/v2/streams/" .. streams[sent % #streams + 1] .. "/records", nil, body)
  end
end

local next_request

function init(arguments)
  if arguments[1] then
    next_request = shapes[arguments[1]](unpack(arguments, 2))
  else
    requests[1], count, next_request = wrk.format(), 1, prepared
  end
end

function request()
  return next_request()
end

function done(summary, latency)
  local errors = summary.errors
  print(string.format('{"rate":%f,"p99":%f,"refused":%d,"broken":%d}', summary.requests / summary.duration * 1e6,
    latency:percentile(99) / 1000, errors.status, errors.connect + errors.read + errors.write + errors.timeout))
end
