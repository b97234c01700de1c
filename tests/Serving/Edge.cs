using System.Net.Sockets;
using System.Text;

namespace HierCache.Tests.Serving;

internal sealed record Got(int Status, string Body, HttpResponseMessage Message)
{
    public string? this[string name]
    {
        get
        {
            var fields = Message.Headers.NonValidated.Concat(Message.Content.Headers.NonValidated);
            var found = fields.Where(field => field.Key.Equals(name, StringComparison.OrdinalIgnoreCase));
            return found.Select(field => field.Value.ToString()).FirstOrDefault();
        }
    }
}

/// <summary>One listener of a serving tree, as a client of www.example sees it.</summary>
internal sealed record Edge(int Port)
{
    public string Url => $"http://127.0.0.1:{Port}";

    public static Edge New() => new(Machine.FreePort());

    public Task<HttpResponseMessage> OpenAsync(string method, string target, params string[] fields)
    {
        var request = new HttpRequestMessage(new HttpMethod(method), Url + target);
        var pairs = fields.Append("Host: www.example").Select(line => line.Split(": ", 2));
        foreach (var pair in pairs.DistinctBy(pair => pair[0]))
            request.Headers.TryAddWithoutValidation(pair[0], pair[1]);
        return Machine.Http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
    }

    public async Task<Got> SendAsync(string method, string target, params string[] fields)
    {
        var reply = await OpenAsync(method, target, fields);
        return new Got((int)reply.StatusCode, await reply.Content.ReadAsStringAsync(), reply);
    }

    public Task<Got> GetAsync(string target, params string[] fields) => SendAsync("GET", target, fields);

    public async Task<string> BodyAsync(string target, params string[] fields) => (await GetAsync(target, fields)).Body;

    /// <summary>Sends a head as it is written, and returns all that comes until the connection closes.</summary>
    public async Task<string> SendRawAsync(string head)
    {
        using var client = new TcpClient("127.0.0.1", Port);
        await client.GetStream().WriteAsync(Encoding.ASCII.GetBytes($"{head}\r\nConnection: close\r\n\r\n"));
        return await new StreamReader(client.GetStream()).ReadToEndAsync();
    }
}
