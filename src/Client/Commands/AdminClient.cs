using System.CommandLine;
using System.Net;
using System.Net.Http.Headers;
using System.Net.Http.Json;
using HierCache.Silo.Admin;
using HierCache.Silo.Clustering;
using HierCache.Silo.Commands;

namespace HierCache.Client.Commands;

/// <summary>Calls a silo's admin address, with the token if one is set.</summary>
internal sealed class AdminClient(Command command)
{
    private readonly Option<string?> _admin = command.AddText(
        "--admin",
        "url",
        $"Any silo's admin address. Its token comes from {AdminToken.Variable}.",
        SiloOptions.DefaultAdmin
    );
    private readonly Option<string?> _authority = command.AddText(
        "--admin-ca",
        "file.pem",
        "An authority to trust for an https address."
    );

    public async Task<T> CallAsync<T>(
        ParseResult parsed,
        HttpMethod method,
        string path,
        object? body,
        CancellationToken cancel
    )
    {
        var admin = parsed.Given(_admin)!.Address();
        var tls = Certificates.ClientTrusting(
            parsed.GetValue(_authority) is { } file ? Certificates.Authorities(file) : null
        );
        using var http = new HttpClient(
            new SocketsHttpHandler
            {
                UseProxy = false,
                AllowAutoRedirect = false,
                SslOptions = tls,
            }
        )
        {
            Timeout = TimeSpan.FromSeconds(10),
        };
        using var request = new HttpRequestMessage(method, new Uri(admin, path))
        {
            Content = body is null ? null : JsonContent.Create(body),
        };
        request.Headers.Authorization = AdminToken.Secret is { } secret
            ? new AuthenticationHeaderValue("Bearer", secret)
            : null;
        try
        {
            using var reply = await http.SendAsync(request, cancel);
            return reply.StatusCode == HttpStatusCode.Unauthorized
                    ? throw new IOException($"{admin} wants its token. Set {AdminToken.Variable} to the silos' own")
                : reply.Content.Headers.ContentType?.MediaType == "application/json"
                    ? (await reply.Content.ReadFromJsonAsync<T>(cancel))!
                : throw new IOException(
                    $"{admin} answered {(int)reply.StatusCode}: {(await reply.Content.ReadAsStringAsync(cancel)).Split('\n')[0]}"
                );
        }
        catch (Exception error)
            when (error is HttpRequestException || (error is TaskCanceledException && !cancel.IsCancellationRequested))
        {
            throw new IOException(
                $"no silo answers at {admin}: {error.GetBaseException().Message}. Give its admin address with --admin"
            );
        }
    }
}
